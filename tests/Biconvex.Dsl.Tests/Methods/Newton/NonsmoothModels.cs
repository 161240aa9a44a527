namespace Biconvex.Dsl.Tests.Methods.Newton;

/// <summary>The optimum is the target, soft-thresholded by the weight.</summary>
[BiconvexModel]
internal sealed partial class Shrinkage(Vector<double> target, double weight)
{
    [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(target.Count);

    [Minimize] public double Value() => 0.5 * SumSquares(X - target) + weight * SumAbs(X);
}

/// <summary>The optimum is each row of the target, shortened by 1 or else zero.</summary>
[BiconvexModel]
internal sealed partial class GroupShrinkage(Matrix<double> target)
{
    [Variable(Block = 1)] public Matrix<double> X { get; } = Draw.Zeros(target.RowCount, target.ColumnCount);

    [Minimize]
    public double Value() =>
        0.5 * SumSquares(X - target) + Enumerable.Range(0, target.RowCount).Sum(i => Norm2(X.Row(i)));
}

/// <summary>Every local optimum is the largest singular value.</summary>
[BiconvexModel]
internal sealed partial class SingularValue(Matrix<double> matrix)
{
    [Variable(Block = 1)] public Vector<double> U { get; } = Draw.Zeros(matrix.RowCount);
    [Variable(Block = 2)] public Vector<double> V { get; } = Draw.Zeros(matrix.ColumnCount);

    [Maximize] public double Gain() => Dot(U, matrix * V);
    [Constraint] public bool Balls() => Norm2(U) <= 1 && Norm2(V) <= 1;
}

/// <summary>The optimum is the target with its negative eigenvalues set to zero.</summary>
[BiconvexModel]
internal sealed partial class NearestSemidefinite(Matrix<double> target)
{
    [Variable(Block = 1)] public Matrix<double> X { get; } = Draw.Zeros(target.RowCount, target.RowCount);

    [Minimize] public double Distance() => SumSquares(X - target);
    [Constraint] public bool Semidefinite() => IsPsd(X);
}

/// <summary>Lovász's number of a cycle, which is √5 for five nodes. The largest eigenvalue is multiple there.</summary>
[BiconvexModel]
internal sealed partial class Lovasz(int nodes)
{
    [Variable(Block = 1)] public double[] Weights { get; } = new double[nodes];

    private Matrix<double> Ones => Draw.Zeros(nodes, nodes) + 1;

    [Minimize]
    public double Number()
    {
        var matrix = Ones + Weights[0] * Link(0);
        for (var i = 1; i < nodes; i++)
            matrix += Weights[i] * Link(i);
        return MaxEigenvalue(matrix);
    }

    private Matrix<double> Link(int i) =>
        Matrix<double>.Build.Dense(nodes, nodes, (row, column) => row == i && column == (i + 1) % nodes ? 1 : 0);
}

/// <summary>
/// The best uniform cubic for x⁴ misses by ⅛, on any grid that holds the extrema of Chebyshev's polynomial.
/// </summary>
[BiconvexModel]
internal sealed partial class Chebyshev
{
    private static readonly Vector<double> StridedMatrix =
        Vector<double>.Build.Dense(41, i => Math.Cos(Math.PI * i / 40));
    private static readonly Matrix<double> Powers =
        Matrix<double>.Build.Dense(41, 4, (i, k) => Math.Pow(StridedMatrix[i], k));

    [Variable(Block = 1)] public Vector<double> Coefficients { get; } = Draw.Zeros(4);

    [Minimize] public double Miss() => MaxAbs(Powers * Coefficients - StridedMatrix.PointwisePower(4));
}

/// <summary>
/// Charalambous and Conn's minimax problem CB3. The optimum is 2 at (1, 1), where all three pieces meet.
/// </summary>
[BiconvexModel]
internal sealed partial class Minimax
{
    [Variable(Block = 1)] public double X = 2;
    [Variable(Block = 2)] public double Y = 2;

    [Minimize]
    public double Worst() =>
        Math.Max(Math.Pow(X, 4) + Y * Y, Math.Max(Square(2 - X) + Square(2 - Y), 2 * Math.Exp(Y - X)));
}

/// <summary>
/// Atoms inside atoms, and one that is weighted by another block. The optimum is 2.375 at x = 0.75, y = 0.25, w = 1.
/// </summary>
[BiconvexModel]
internal sealed partial class Nested
{
    [Variable(Block = 1)] public double X = -4, Y = 7;
    [Variable(Block = 2, Lower = 1, Upper = 3)] public double W = 2;

    [Minimize]
    public double Value() => 5 * Pos(Math.Abs(X) + Math.Abs(Y) - 1) + W * Math.Abs(X - 3) + 2 * Square(Y - 0.5);
}

/// <summary>The point with the least sum of distances to the given ones.</summary>
[BiconvexModel]
internal sealed partial class Fermat(Matrix<double> points)
{
    [Variable(Block = 1)] public Vector<double> Place { get; } = Draw.Zeros(points.ColumnCount);

    [Minimize] public double Distance() => Enumerable.Range(0, points.RowCount).Sum(i => Norm2(Place - points.Row(i)));
}
