using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Complex = System.Numerics.Complex;

namespace Biconvex.Dsl.Global.Tests;

[BiconvexModel]
internal sealed partial class RankOne(Matrix<double> data)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Matrix<double>.Build.Dense(data.RowCount, 1);

    [Variable(Block = 2, Lower = 0)]
    public Matrix<double> H { get; } = Matrix<double>.Build.Dense(1, data.ColumnCount);

    [Minimize] public double Error() => SumSquares(data - W * H);

    [Constraint] public bool Scale() => Sum(W) == 1;
}

[BiconvexModel]
internal sealed partial class Counts(Matrix<double> data)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Matrix<double>.Build.Dense(data.RowCount, 1);

    [Variable(Block = 2, Lower = 0, Upper = 20)]
    public Matrix<double> H { get; } = Matrix<double>.Build.Dense(1, data.ColumnCount);

    [Minimize] public double Error() => Sum(KlDivergence(data, W * H));

    [Constraint] public bool Scale() => Sum(W) == 1;
}

[BiconvexModel]
internal sealed partial class Listed((int Row, int Column, double Value)[] cells)
{
    [Variable(Block = 1, Lower = 1, Upper = 1)] public Matrix<double> U { get; } = Matrix<double>.Build.Dense(9, 1);
    [Variable(Block = 2, Lower = -9, Upper = 9)] public Matrix<double> V { get; } = Matrix<double>.Build.Dense(9, 1);

    [Minimize] public double Error() => cells.Sum(cell => Huber(U.Row(cell.Row) * V.Row(cell.Column) - cell.Value, 1));
}

[BiconvexModel]
internal sealed partial class Rounded((int Row, double Value)[] cells)
{
    [Variable(Block = 1, Lower = 1, Upper = 1)] public Matrix<double> U { get; } = Matrix<double>.Build.Dense(2, 1);
    [Variable(Block = 2, Lower = -9, Upper = 9)] public Matrix<double> V { get; } = Matrix<double>.Build.Dense(2, 1);

    [Minimize]
    public double Error() => cells.Sum(cell =>
    {
        var miss = U.Row(cell.Row) * V.Row(cell.Row) - cell.Value;
        return Math.Sqrt(16 + Square(miss)) + Square(Pos(miss)) + Square(Pos(-miss));
    });
}

[BiconvexModel]
internal sealed partial class Directions(Matrix<double> points)
{
    [Variable(Block = 1, Lower = 0, Upper = 1)]
    public Matrix<double> Shares { get; } = Matrix<double>.Build.Dense(points.RowCount, 2);

    [Variable(Block = 2, Lower = -1, Upper = 1)]
    public Matrix<double> Centres { get; } = Matrix<double>.Build.Dense(2, points.ColumnCount);

    [Minimize]
    public double Cost() => Enumerable.Range(0, points.RowCount)
        .Sum(i => Enumerable.Range(0, 2).Sum(k => Shares[i, k] * (points.Row(i) * Centres.Row(k))));

    [Constraint] public bool Whole() => Equal(Shares.RowSums(), 1);
}

[BiconvexModel]
internal sealed partial class Clusters(Matrix<double> points)
{
    [Variable(Block = 1, Lower = 0, Upper = 1)]
    public Matrix<double> Shares { get; } = Matrix<double>.Build.Dense(points.RowCount, 2);

    [Variable(Block = 2, Lower = -1, Upper = 1)]
    public Matrix<double> Centres { get; } = Matrix<double>.Build.Dense(2, points.ColumnCount);

    [Minimize]
    public double Spread()
    {
        var sum = 0.0;
        for (var i = 0; i < points.RowCount; i++)
        {
            for (var k = 0; k < 2; k++)
                sum += Shares[i, k] * SumSquares(points.Row(i) - Centres.Row(k));
        }
        return sum;
    }

    [Constraint] public bool Whole() => Equal(Shares.RowSums(), 1);
}

[BiconvexModel]
internal sealed partial class Filter(Vector<double> prices)
{
    [Variable(Block = 1, Lower = -1, Upper = 1)] public Vector<double> Taps { get; } = Vector<double>.Build.Dense(2);
    [Variable(Block = 2, Lower = -1, Upper = 1)] public Vector<double> Signal { get; } = Vector<double>.Build.Dense(3);

    [Minimize] public double Cost() => Dot(prices, Convolve(Taps, Signal));
}

[BiconvexModel]
internal sealed partial class Phasors(Matrix<Complex> data)
{
    [Variable(Block = 1)] public Matrix<Complex> Left { get; } = Matrix<Complex>.Build.Dense(data.RowCount, 1);

    [Variable(Block = 2)] public Matrix<Complex> Right { get; } = Matrix<Complex>.Build.Dense(1, 1);

    [Minimize] public double Error() => SumSquares(data - Left * Right);

    [Constraint] public bool Short() => Norm2(Left) <= 1 && Norm2(Right) <= 1;
}

[BiconvexModel]
internal sealed partial class Plot(double fence)
{
    [Variable(Block = 1, Lower = 0)] public double Width;
    [Variable(Block = 2, Lower = 0)] public double Depth;

    public double Area => Width * Depth;

    [Constraint] public bool Fence() => Width + Depth <= fence;
}

[BiconvexModel]
internal sealed partial class Farm(Plot[] plots, Plot neighbour)
{
    [Part] public Plot[] Plots { get; } = plots;

    [Part(Hold = true)] public Plot Neighbour { get; } = neighbour;

    [Minimize] public double Cost() => Neighbour.Area - Plots.Sum(plot => plot.Area);
}

/// <summary>Sums that the generator gives to the runtime's kernels, against closed forms and enumeration.</summary>
public class KernelTests
{
    [Fact]
    public void ALeastSquaresFitLeavesTheSmallerSingularValues()
    {
        var data = Matrix<double>.Build.DenseOfRowArrays([4, 1, 2], [1, 3, 0]);
        var model = WithTerm<RankOne, LossTerm>(new(data));

        Proof.OfMinimum(Square(data.Svd().S[1]), model.SolveGlobally(Proof.Options), model.Error);
    }

    /// <summary>Under this loss the best fit of rank one is the product of the margins.</summary>
    [Theory]
    [InlineData(3, false)]
    [InlineData(8, true)]
    public void AFitOfCountsIsTheProductOfTheMargins(int size, bool isSparse)
    {
        var data = isSparse ? Matrix<double>.Build.Sparse(size, size) : Matrix<double>.Build.Dense(size, size);
        data[0, 0] = 3;
        data[0, 1] = 1;
        data[1, 1] = 2;
        data[2, 0] = 1;
        var fit = data.RowSums().OuterProduct(data.ColumnSums()) / Sum(data);
        var model = WithTerm<Counts, LossTerm>(new(data));

        var result = model.SolveGlobally(Proof.Options with { MaxNodes = 30 });

        Assert.Equal(Sum(KlDivergence(data, fit)), result.Objective, 1e-4);
        Assert.InRange(result.Bound, 0.5 * result.Objective, Sum(KlDivergence(data, fit)));
    }

    /// <summary>Two values 6 apart cost 5 wherever the fit lies between them; two that are 1 apart cost ¼.</summary>
    [Fact]
    public void AListedLossIsReadCellByCell()
    {
        var model = WithTerm<Listed, LossTerm>(new([(0, 2, -3), (4, 2, 3), (4, 7, 1), (8, 7, 2)]));

        Proof.OfMinimum(5.25, model.SolveGlobally(Proof.Options), model.Error);
    }

    /// <summary>Midway between two values 6 apart, each costs √(16 + 9) + 9.</summary>
    [Fact]
    public void LossesWithRoundedCornersAreRead()
    {
        var model = WithTerm<Rounded, LossTerm>(new([(0, -1), (0, 5)]));

        Proof.OfMinimum(28, model.SolveGlobally(Proof.Options), model.Error);
    }

    /// <summary>With centres of 1 and −1, each point takes the one that opposes it.</summary>
    [Fact]
    public void InnerProductsAreReadPairByPair()
    {
        var model = WithTerm<Directions, InnerProductTerm>(new(Matrix<double>.Build.Dense(3, 1, [2, -3, 4])));

        Proof.OfMinimum(-9, model.SolveGlobally(Proof.Options), model.Cost);
    }

    [Fact]
    public void ClustersAreTheBestOfAllPartitions()
    {
        var points = new Random(3).Draw(5, 1);
        double Spread(int members) => Enumerable.Range(0, 5).GroupBy(i => members >> i & 1, i => points[i, 0])
            .Sum(cluster => cluster.Sum(x => Square(x - cluster.Average())));
        var model = WithTerm<Clusters, DistanceTerm>(new(points));

        Proof.OfMinimum(Enumerable.Range(0, 32).Min(Spread), model.SolveGlobally(Proof.Options), model.Spread);
    }

    /// <summary>With taps of ±1, each sample takes the sign that suits it: −(|1 + 2| + |−2 − 3| + |3 − 4|).</summary>
    [Fact]
    public void AConvolutionIsItsProducts()
    {
        var model = new Filter(Vector<double>.Build.Dense([1, -2, 3, 4]));

        Proof.OfMinimum(-9, model.SolveGlobally(Proof.Options), model.Cost);
    }

    /// <summary>The product has a length of at most 1, and the data has one of 5.</summary>
    [Fact]
    public void AComplexProductKeepsItsSigns()
    {
        var model = new Phasors(Matrix<Complex>.Build.Dense(1, 1, new Complex(3, 4)));
        var result = model.SolveGlobally(Proof.Options with { MaxNodes = 200 });
        Assert.Equal(16, result.Objective, 1e-4);
        Assert.InRange(result.Bound, 12, 16);
    }

    [Fact]
    public void PartsJoinTheSearchAndHeldOnesAreData()
    {
        var model = new Farm([new(2), new(6)], new(9) { Width = 2, Depth = 2 });

        Proof.OfMinimum(4 - 1 - 9, model.SolveGlobally(Proof.Options), model.Cost);
    }

    private static TModel WithTerm<TModel, TTerm>(TModel model)
        where TModel : IBiconvexModel
    {
        Assert.IsAssignableFrom<TTerm>(Assert.Single(Problem.Bind(model.Compile()).Terms));
        return model;
    }
}
