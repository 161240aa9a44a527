namespace Biconvex.Dsl.Tests.Evaluation;

/// <summary>Two factors under a ridge, and data of several kinds, for a loss to be added to.</summary>
public abstract class LowRank(int rows, int columns, double lowest)
{
    public const int Rank = 3;
    public const double Ridge = 0.3;

    public int Rows => rows;

    public int Columns => columns;

    public Matrix<double> Dense { get; } = Draw.Matrix(rows, columns, seed: 3, 0.1, 2);

    /// <summary>One entry in fifteen is not zero, and so is one of each row and column.</summary>
    public Matrix<double> Sparse { get; } = Matrix<double>.Build.SparseOfMatrix(
        Draw.Matrix(rows, columns, seed: 4)
            .MapIndexed((i, j, x) => x < 0.05 || j == i % columns || i == j % rows ? 1 + x : 0));

    protected Matrix<double> FirstU { get; } = Draw.Matrix(rows, Rank, seed: 1, lowest);

    protected Matrix<double> FirstV { get; } = Draw.Matrix(Rank, columns, seed: 2, lowest);
}

public abstract class FreeFactors : LowRank
{
    protected FreeFactors(int rows, int columns)
        : base(rows, columns, lowest: -1)
    {
        U = FirstU;
        V = FirstV;
    }

    [Variable(Block = 1)] public Matrix<double> U { get; }
    [Variable(Block = 2)] public Matrix<double> V { get; }

    public double Penalty() => Ridge * (SumSquares(U) + SumSquares(V));
}

public abstract class PositiveFactors : LowRank
{
    protected PositiveFactors(int rows, int columns)
        : base(rows, columns, lowest: 0.2)
    {
        U = FirstU;
        V = FirstV;
    }

    [Variable(Block = 1, Lower = 0)] public Matrix<double> U { get; }
    [Variable(Block = 2, Lower = 0)] public Matrix<double> V { get; }
}

[BiconvexModel]
public partial class LogisticInTwoSums(int rows, int columns) : FreeFactors(rows, columns)
{
    [Minimize]
    public double Loss()
    {
        var scores = U * V;
        return Sum(Softplus(scores)) + Penalty() - 0.5 * Dot(Sparse, scores);
    }
}

[BiconvexModel]
public partial class PoissonLikelihood(int rows, int columns) : FreeFactors(rows, columns)
{
    [Variable(Block = 1)] public double[] RowLevel { get; } = new double[rows];
    [Variable(Block = 1)] public double[] ColumnLevel { get; } = new double[columns];

    [Maximize]
    public double Score()
    {
        var score = -Penalty() - Ridge * (SumSquares(RowLevel) + SumSquares(ColumnLevel));
        for (var j = 0; j < Columns; j++)
        {
            for (var i = 0; i < Rows; i++)
            {
                var rate = U.Row(i) * V.Column(j) + RowLevel[i] - ColumnLevel[j];
                score += Dense[i, j] * rate;
                score -= Math.Exp(rate);
            }
        }
        return score;
    }
}

[BiconvexModel]
public partial class SquaredHinge(int rows, int columns) : FreeFactors(rows, columns)
{
    [Minimize] public double Loss() => SumSquares(Pos(1 - (Dense - 1).PointwiseMultiply(U * V))) + Penalty();
}

[BiconvexModel]
public partial class Expectiles(int rows, int columns) : FreeFactors(rows, columns)
{
    [Minimize]
    public double Loss()
    {
        var loss = Penalty();
        for (var i = 0; i < Rows; i++)
        {
            for (var j = 0; j < Columns; j++)
            {
                var miss = Dense[i, j] - U.Row(i) * V.Column(j);
                loss += 0.6 * Square(Math.Max(0, miss)) + 0.2 * Square(Math.Min(miss, 0)) + Square(Math.Abs(miss));
            }
        }
        return loss;
    }
}

[BiconvexModel]
public partial class PseudoHuber(int rows, int columns) : FreeFactors(rows, columns)
{
    [Minimize]
    public double Loss()
    {
        var loss = Penalty();
        for (var i = 0; i < Rows; i++)
        {
            for (var j = 0; j < Columns; j++)
            {
                var miss = Dense[i, j] - U.Row(i) * V.Column(j);
                var delta = 0.3 + 0.1 * (i % 3);
                loss += delta * delta * (Math.Sqrt(1 + Square(miss / delta)) - 1);
            }
        }
        return loss;
    }
}

[BiconvexModel]
public partial class Charbonnier(int rows, int columns) : FreeFactors(rows, columns)
{
    [Minimize] public double Loss() => Sum((Square(Dense - U * V) + 0.1).PointwiseSqrt()) + Penalty();
}

[BiconvexModel]
public partial class HuberWithGaps(int rows, int columns) : FreeFactors(rows, columns)
{
    [Minimize]
    public double Loss()
    {
        var loss = Penalty();
        for (var i = 0; i < Rows; i++)
        {
            for (var j = 0; j < Columns; j++)
            {
                if (Dense[i, j] < 0.4)
                    continue;
                loss += (1 + j % 2) * Huber(Predict(i, j) - Dense[i, j], 0.3 + 0.1 * (i % 3));
            }
        }
        return loss;
    }

    private double Predict(int i, int j)
    {
        var length = U.ColumnCount;
        var sum = 0.0;
        for (var k = 0; k < length; k++)
            sum += U[i, k] * V[k, j];
        return sum;
    }
}

[BiconvexModel]
public partial class RepeatedLabels(int rows, int columns) : FreeFactors(rows, columns)
{
    [Variable(Block = 2)] public double Level { get; set; }

    [Minimize]
    public double Loss() => Penalty() + Square(Level) + Enumerable.Range(0, 9 * Rows)
        .Sum(e => Softplus((e % 3 == 0 ? 1 : -1) * (U.Row(e % Rows) * V.Column(e * e % Columns) + 0.5 * Level)));
}

[BiconvexModel]
public partial class GridWithRepeats(int rows, int columns) : FreeFactors(rows, columns)
{
    [Minimize]
    public double Loss() => Penalty() + Enumerable.Range(0, Rows * (Columns + 2))
        .Sum(e => Square(U.Row(e % Rows) * V.Column(e / Rows % Columns) - Math.Sin(e)));
}

[BiconvexModel]
public partial class Confidences(int rows, int columns) : FreeFactors(rows, columns)
{
    private (int Row, int Column, double Value)[] Seen => field ??= [.. Sparse.EnumerateIndexed(Zeros.AllowSkip)];

    [Minimize]
    public double Loss() =>
        SumSquares(Sparse - U * V) + Seen.Sum(at => at.Value * Square(U.Row(at.Row) * V.Column(at.Column) - 1))
        + Penalty();
}

[BiconvexModel]
public partial class DenseCounts(int rows, int columns) : PositiveFactors(rows, columns)
{
    [Minimize] public double Loss() => Sum(KlDivergence(Dense, U * V)) + Ridge * (SumAbs(U) + SumSquares(V));
}

[BiconvexModel]
public partial class SparseCounts(int rows, int columns) : PositiveFactors(rows, columns)
{
    [Minimize] public double Loss() => Sum(KlDivergence(Sparse, U * V + 0.01)) + Ridge * (Sum(U) + Sum(V));
}

[BiconvexModel]
public partial class WeightedByRoots(int rows, int columns) : PositiveFactors(rows, columns)
{
    [Minimize]
    public double Loss() =>
        SumSquares(Dense.PointwiseMultiply(U * V - Dense) / 3) + Ridge * (SumSquares(U) + SumSquares(V));
}

/// <summary>Four factors, the last two of which are short.</summary>
public abstract class FourFactors(int rows, int columns) : FreeFactors(rows, columns)
{
    [Variable(Block = 3)] public double[,] C { get; } = Draw.Matrix(5, Rank, seed: 5, 0.5).ToArray();
    [Variable(Block = 4, Lower = 0)] public double[,] D { get; } = Draw.Matrix(2, Rank, seed: 6, 0.5).ToArray();

    public double Miss(int i, int j, int k, int l) =>
        Enumerable.Range(0, Rank).Sum(r => U[i, r] * V[r, j] * C[k, r] * D[l, r]) - Dense[i, j] * (1 + k) / (2 + l);

    public double Penalties() =>
        Penalty() + Ridge * (C.Cast<double>().Sum(x => x * x) + D.Cast<double>().Sum(x => x * x));
}

[BiconvexModel]
public partial class FourWaySquares(int rows, int columns) : FourFactors(rows, columns)
{
    [Minimize]
    public double Loss() => Penalties() + (
        from k in Enumerable.Range(0, 5)
        from i in Enumerable.Range(0, Rows)
        from j in Enumerable.Range(0, Columns)
        from l in Enumerable.Range(0, 2)
        select Square(Miss(i, j, k, l))).Sum();
}

[BiconvexModel]
public partial class FourWayHuber(int rows, int columns) : FourFactors(rows, columns)
{
    [Minimize]
    public double Loss() => Penalties() + (
        from i in Enumerable.Range(0, Rows)
        from k in Enumerable.Range(0, 5)
        from l in Enumerable.Range(0, 2)
        from j in Enumerable.Range(0, Columns)
        select Huber(Miss(i, j, k, l), 0.7)).Sum();
}

[BiconvexModel]
public partial class FourWayEntries(int rows, int columns) : FourFactors(rows, columns)
{
    [Minimize]
    public double Loss() =>
        Penalties() + Enumerable.Range(0, Rows * Columns).Sum(e => Square(Miss(e % Rows, e / Rows, e % 5, e / 3 % 2)));
}

[BiconvexModel]
public partial class FuzzyClusters(int rows, int columns)
{
    private readonly double[,] _points = Draw.Matrix(rows, columns, seed: 3).ToArray();

    [Variable(Block = 1, Lower = 0)] public Matrix<double> Share { get; } = Draw.Matrix(rows, 3, seed: 1);
    [Variable(Block = 2)] public double[,] Centres { get; } = Draw.Matrix(3, columns, seed: 2).ToArray();

    [Minimize]
    public double Spread()
    {
        var spread = 0.0;
        for (var i = 0; i < rows; i++)
        {
            for (var k = 0; k < 3; k++)
            {
                var distance = 0.0;
                for (var d = 0; d < columns; d++)
                    distance += Square(_points[i, d] - Centres[k, d]);
                spread += Share[i, k] * Share[i, k] * distance / (1 + i % 2);
            }
        }
        return spread;
    }

    [Constraint] public bool Whole() => Equal(Share.RowSums(), 1);
}

[BiconvexModel]
public partial class SphericalClusters(int rows, int columns)
{
    private readonly Matrix<double> _points = Draw.Matrix(rows, columns, seed: 3, -1, 1);

    [Variable(Block = 1, Lower = 0)] public Matrix<double> Share { get; } = Draw.Matrix(rows, 3, seed: 1);
    [Variable(Block = 2)] public Matrix<double> Centres { get; } = Draw.Matrix(3, columns, seed: 2, -1, 1);

    [Maximize]
    public double Likeness()
    {
        var likeness = -SumSquares(Centres);
        for (var i = 0; i < rows; i++)
        {
            for (var k = 0; k < 3; k++)
                likeness += (1 + i % 2) * Share[i, k] * (_points.Row(i) * Centres.Row(k));
        }
        return likeness;
    }

    [Constraint] public bool Whole() => Equal(Share.RowSums(), 1);
}
