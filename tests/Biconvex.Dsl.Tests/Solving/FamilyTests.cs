using Complex = System.Numerics.Complex;

namespace Biconvex.Dsl.Tests.Solving;

/// <summary>Collections, complex variables and held ones, against singular values and normal equations.</summary>
public partial class FamilyTests
{
    [Fact]
    public void LearnsVectorsByKey()
    {
        var table = Draw.Matrix(6, 5, seed: 1);
        var result = SolveByKernel(new Keyed(table, rank: 2));
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(table.Svd().S.Skip(2).Sum(Square), result.Objective, 1e-5);
    }

    [Fact]
    public void FactorisesAComplexMatrix()
    {
        var channel = Noise(7, 6, seed: 2);
        var result = SolveByKernel(new Channel(channel, rank: 2));
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(channel.Svd().S.Skip(2).Sum(value => Square(value.Magnitude)), result.Objective, 1e-4);
    }

    [Fact]
    public void AHeldFactorLeavesLeastSquares()
    {
        var channel = Noise(7, 6, seed: 3);
        var model = new Channel(channel, rank: 2);
        var right = Noise(2, 6, seed: 5);
        right.CopyTo(model.Right);
        Assert.True(model.Solve(new() { Hold = [nameof(model.Right)] }).IsSolved);
        Assert.Equal(right, model.Right);
        Assert.Equal(0, (channel * right.PseudoInverse() - model.Left).FrobeniusNorm(), 1e-3);
    }

    [Fact]
    public void FormsTheQuietestBeam()
    {
        // Capon's beamformer: the least wᴴRw with aᴴw = 1 is 1 / (aᴴR⁻¹a).
        var snapshots = Noise(4, 9, seed: 6);
        var covariance = snapshots * snapshots.ConjugateTranspose();
        var steering = Noise(4, 1, seed: 8).Column(0);
        var result = new Beam(covariance, steering).Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(1 / steering.ConjugateDotProduct(covariance.Solve(steering)).Real, result.Objective, 1e-6);
        Assert.Throws<ModelException>(() => new Beam(-covariance, steering).Solve());
    }

    [Fact]
    public void LimitsPowerByATrace()
    {
        // The nearest matrix of unit power is the target, scaled down.
        var target = Noise(3, 2, seed: 9);
        Assert.Equal(Square(target.FrobeniusNorm() - 1), new Precoder(target).Solve().Objective, 1e-6);
    }

    [Fact]
    public void FitsOneNumberExactlyBesideARowOfHeldValues()
    {
        for (var scale = 0.5; scale < 20; scale += 0.5)
        {
            var model = new Exposure([0.1 * scale, 0.7 * scale, 0.2 * scale]);
            Assert.True(model.Solve(new() { Hold = [nameof(model.Profile)] }).IsSolved);
            Assert.Equal(scale, model.Scale, 1e-4);
        }
    }

    [Fact]
    public void NamesTheMemberThatIsBad()
    {
        static string Fault(Action<Keyed> spoil)
        {
            var model = new Keyed(Draw.Matrix(3, 3, seed: 1), rank: 2);
            spoil(model);
            return Assert.Throws<ModelException>(() => model.Solve()).Message;
        }
        Assert.Contains(
            "Rows[r1][1] is NaN", Fault(model => model.Rows["r1"][1] = double.NaN), StringComparison.Ordinal);
        Assert.Contains("Columns[2] is null", Fault(model => model.Columns[2] = null!), StringComparison.Ordinal);
        Assert.Contains(
            "Columns[1] shares its storage with Columns[0]",
            Fault(model => model.Columns[1] = model.Columns[0]),
            StringComparison.Ordinal);
    }

    [Fact]
    public void FindsAListThatIsAlsoData()
    {
        List<double> shared = [1, 2];
        Assert.Throws<ModelException>(() => new Aliased(shared, shared).Solve());
        Assert.Equal([1, 2], shared);
    }

    private static SolveResult SolveByKernel(IBiconvexModel model)
    {
        using var log = new StringWriter();
        var result = model.Solve(new() { Log = log });
        Assert.DoesNotContain("has no kernel", log.ToString(), StringComparison.Ordinal);
        return result;
    }

    private static Matrix<Complex> Noise(int rows, int columns, int seed) =>
        Draw.Matrix(rows, columns, seed, -1, 1).ToComplex()
        + Complex.ImaginaryOne * Draw.Matrix(rows, columns, seed + 1, -1, 1).ToComplex();

    [BiconvexModel]
    public partial class Keyed(Matrix<double> table, int rank)
    {
        [Variable(Block = 1)]
        public Dictionary<string, Vector<double>> Rows { get; } =
            Enumerable.Range(0, table.RowCount).ToDictionary(i => $"r{i}", _ => Draw.Zeros(rank));

        [Variable(Block = 2)]
        public List<Vector<double>> Columns { get; } = [.. table.EnumerateColumns().Select(_ => Draw.Zeros(rank))];

        [Minimize]
        public double Error() =>
            table.EnumerateIndexed().Sum(cell => Square(Rows[$"r{cell.Item1}"] * Columns[cell.Item2] - cell.Item3));
    }

    [BiconvexModel]
    public partial class Channel(Matrix<Complex> channel, int rank)
    {
        [Variable(Block = 1)]
        public Matrix<Complex> Left { get; } = Matrix<Complex>.Build.Dense(channel.RowCount, rank);
        [Variable(Block = 2)]
        public Matrix<Complex> Right { get; } = Matrix<Complex>.Build.Dense(rank, channel.ColumnCount);

        [Minimize] public double Error() => SumSquares(channel - Left * Right);
    }

    [BiconvexModel]
    public partial class Beam(Matrix<Complex> covariance, Vector<Complex> steering)
    {
        [Variable] public Vector<Complex> Weights { get; } = Vector<Complex>.Build.Dense(steering.Count);

        [Minimize] public double Power() => Weights.ConjugateDotProduct(covariance * Weights).Real;
        [Constraint] public bool Gain() => steering.ConjugateDotProduct(Weights) == 1;
    }

    [BiconvexModel]
    public partial class Precoder(Matrix<Complex> target)
    {
        [Variable] public Matrix<Complex> F { get; } = Matrix<Complex>.Build.Dense(3, 2);

        [Minimize] public double Miss() => SumSquares(F - target);
        [Constraint] public bool Power() => (F * F.ConjugateTranspose()).Trace().Real <= 1;
    }

    [BiconvexModel]
    public partial class Exposure(double[] seen)
    {
        [Variable(Block = 1, Lower = 0)] public double[] Profile { get; } = [0.1, 0.7, 0.2];
        [Variable(Block = 2, Lower = 0)] public double Scale { get; set; } = 1;

        [Minimize] public double Miss() => Profile.Zip(seen, (share, y) => Square((Scale * share - y) / y)).Sum();
        [Constraint] public bool Whole() => Profile.Sum() == 1;
    }

    [BiconvexModel]
    public partial class Aliased(List<double> values, List<double> targets)
    {
        [Variable] public List<double> Values { get; } = values;

        [Constraint] public bool Above() => Values[0] >= targets[1] + 1 && Values[1] >= 5;
    }
}
