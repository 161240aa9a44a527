using Biconvex.Dsl.Tests.Evaluation;

namespace Biconvex.Dsl.Tests.Solving;

/// <summary>A held variable is data, to every kernel and every heuristic.</summary>
public partial class HoldTests
{
    private static readonly Matrix<double> Table = Draw.Matrix(30, 20, seed: 1);

    public static TheoryData<Type> Kinds => LossTests.Kinds;

    [Theory, MemberData(nameof(Kinds))]
    public void EachVariableOfEachKernelCanBeHeld(Type kind)
    {
        IBiconvexModel Create() => (IBiconvexModel)Activator.CreateInstance(kind, 21, 13)!;
        foreach (var name in Models.Bind(Create()).Variables.Select(variable => variable.Name))
            AssertSolvedAround(Create(), name);
    }

    [Theory]
    [InlineData("W")]
    [InlineData("H")]
    public void APenalisedFactorIsNotBalancedAgainstAHeldOne(string held)
    {
        var model = new Ridge();
        var result = AssertSolvedAround(model, held);
        var (data, known) = held == "H" ? (Table, model.H) : (Table.Transpose(), model.W.Transpose());
        var gram = known.TransposeAndMultiply(known) + Matrix<double>.Build.DenseIdentity(3);
        var best = data.TransposeAndMultiply(known) * gram.Inverse();
        Assert.Equal(SumSquares(data - best * known) + SumSquares(best) + SumSquares(known), result.Objective, 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    [InlineData(19)]
    public void AnyMemberOfACollectionCanBeHeld(int index)
    {
        var model = new Listed();
        AssertSolvedAround(model, $"Users[{index}]", () => [.. model.Users[index]]);
        AssertSolvedAround(model, $"Items[{index}]", () => [.. model.Items[index]]);
    }

    [Fact]
    public void FactorsAreBalancedAmongThemselvesBesideAHeldOne()
    {
        var model = new ThreeWay();
        var result = model.Solve(new() { Hold = [nameof(model.X)], MaxSweeps = 50 });
        Assert.True(result.IsSolved, result.ToString());
        Assert.Equal(1, model.Loss() / result.Objective, 1e-10);

        // Under equal ridges, the two parts of a component are equally long at any stationary point.
        foreach (var (y, z) in model.Y.ColumnNorms(2).Zip(model.Z.ColumnNorms(2)))
            Assert.Equal(1, y / z, 1e-3);
    }

    [Theory]
    [InlineData("Codes")]
    [InlineData("Words")]
    public void TheAtomsAndRowsOfAHeldFactorLeaveTheOtherItsKernel(string held)
    {
        var model = new Coding();
        AssertSolvedAround(model, held);
        var log = new StringWriter();
        var result = model.Solve(new() { Hold = [held], Log = log });
        Assert.Contains("Gram matrix", log.ToString());
        Assert.Equal(model.Loss(), result.History[^1].Objective, 1e-8);
    }

    [Fact]
    public void AHeldFactorThatBreaksItsRowsIsInfeasible()
    {
        var model = new Coding();
        model.Words.SetRow(0, Vector<double>.Build.Dense(20, 1));
        var result = model.Solve(new() { Hold = [nameof(model.Words)] });
        Assert.Equal(SolveStatus.LocallyInfeasible, result.Status);
        Assert.Equal(Math.Sqrt(20) - 1, result.MaxViolation, 1e-10);
    }

    [Theory]
    [InlineData(1e-8, SolveStatus.KktPoint)]
    [InlineData(1e-5, SolveStatus.LocallyInfeasible)]
    public void AHeldValueHasTheToleranceOfAFreeOne(double miss, SolveStatus status)
    {
        var model = new Twins { X = 0.02, Y = 0.02 + miss };
        Assert.Equal(status == SolveStatus.KktPoint, model.Certify().IsFeasible);
        Assert.Equal(status, model.Solve(new() { Hold = ["X", "Y"] }).Status);
    }

    [Fact]
    public void AFitWhoseFactorsAreAllHeldIsSolvedAsItStands()
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var model = new Mixture(Draw.Matrix(6, 5, seed));
            model.Solve();
            var result = model.Solve(new() { Hold = ["W", "H"] });
            Assert.Equal(SolveStatus.KktPoint, result.Status);
            Assert.Equal(model.Loss(), result.Objective, 1e-10);
        }
    }

    [Theory]
    [InlineData("Width", 2, 1)]
    [InlineData("Depth", 1, 2)]
    public void AHeldBlockKeepsItsNumber(string held, int freeBlock, int heldBlock)
    {
        var model = new Plot();
        var options = new SolveOptions { Hold = [held] };
        var certificate = model.Solve(options).Certificate;
        Assert.Equal(2, certificate.Multipliers(nameof(model.Fence), freeBlock)[0], 1e-6);
        Assert.Single(certificate.Multipliers(nameof(model.Fence), heldBlock));
        Assert.Equal(-9, model.Analyze(options).PerturbedOptimum(freeBlock, shift: 0.5), 1e-5);
        Assert.Equal(-8, model.Analyze(options).PerturbedOptimum(heldBlock, shift: 0.5), 1e-5);
    }

    private static SolveResult AssertSolvedAround(IBiconvexModel model, string held) =>
        AssertSolvedAround(model, held, () =>
        {
            var problem = Models.Bind(model);
            return [.. problem.Variables.Single(variable => variable.Name == held).In(problem.Current)];
        });

    private static SolveResult AssertSolvedAround(IBiconvexModel model, string held, Func<double[]> read)
    {
        // A whole sweep first, so that the held value keeps to its rows.
        model.Solve(new() { MaxSweeps = 2 });
        var before = read();
        var result = model.Solve(new() { Hold = [held] });
        Assert.True(result.IsSolved, $"{held}: {result}");
        Assert.Equal(before, read());
        Assert.Equal(1, Models.Bind(model).Model.OwnObjective() / result.Objective, 1e-10);
        return result;
    }

    [BiconvexModel]
    public partial class Ridge
    {
        [Variable(Block = 1)] public Matrix<double> W { get; } = Draw.Zeros(30, 3);
        [Variable(Block = 2)] public Matrix<double> H { get; } = Draw.Zeros(3, 20);

        [Minimize] public double Loss() => SumSquares(Table - W * H) + SumSquares(W) + SumSquares(H);
    }

    [BiconvexModel]
    public partial class ThreeWay
    {
        [Variable(Block = 1)] public Matrix<double> X { get; } = Draw.Matrix(30, 2, seed: 2);
        [Variable(Block = 2)] public Matrix<double> Y { get; } = 10 * Draw.Matrix(5, 2, seed: 3);
        [Variable(Block = 3)] public Matrix<double> Z { get; } = 0.1 * Draw.Matrix(4, 2, seed: 4);

        private double Cell(int i, int j, int l) => Enumerable.Range(0, 2).Sum(k => X[i, k] * Y[j, k] * Z[l, k]);

        [Minimize]
        public double Loss() =>
            Table.EnumerateIndexed().Sum(cell => Square(cell.Item3 - Cell(cell.Item1, cell.Item2 / 4, cell.Item2 % 4)))
            + 0.001 * (SumSquares(Y) + SumSquares(Z));
    }

    [BiconvexModel]
    public partial class Coding
    {
        [Variable(Block = 1)] public Matrix<double> Codes { get; } = Draw.Zeros(30, 2);
        [Variable(Block = 2)] public Matrix<double> Words { get; } = Draw.Zeros(2, 20);

        [Minimize] public double Loss() => SumSquares(Table - Codes * Words) + 0.1 * SumAbs(Codes);
        [Constraint] public bool Lengths() => Words.EnumerateRows().All(word => Norm2(word) <= 1);
    }

    [BiconvexModel]
    public partial class Mixture(Matrix<double> data)
    {
        [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Draw.Zeros(6, 2);
        [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Draw.Zeros(2, 5);

        [Minimize] public double Loss() => SumSquares(data - W * H);
        [Constraint] public bool Shares() => Equal(W.RowSums(), 1);
    }

    [BiconvexModel]
    public partial class Twins
    {
        [Variable] public double X;
        [Variable] public double Y;
        [Variable] public double Z;

        [Minimize] public double Cost() => Square(Z - X);
        [Constraint] public bool Alike() => X - Y == 0;
    }

    [BiconvexModel]
    public partial class Plot
    {
        [Variable(Block = 1, Lower = 0)] public double Width = 2;
        [Variable(Block = 2, Lower = 0)] public double Depth = 4;

        [Maximize] public double Area() => Width * Depth;
        [Constraint] public bool Fence() => 2 * Width + Depth <= 8;
    }

    [BiconvexModel]
    public partial class Listed
    {
        [Variable(Block = 1)] public List<Vector<double>> Users { get; } = [.. Draw.Zeros(30, 3).EnumerateRows()];
        [Variable(Block = 2)] public List<Vector<double>> Items { get; } = [.. Draw.Zeros(20, 3).EnumerateRows()];

        [Minimize]
        public double Loss() =>
            Table.EnumerateIndexed().Sum(cell => Square(cell.Item3 - Users[cell.Item1] * Items[cell.Item2]))
            + Users.Sum(user => SumSquares(user)) + Items.Sum(item => SumSquares(item));
    }
}
