namespace Biconvex.Dsl.Tests.Solving;

/// <summary>
/// The paper's Example 1: unbounded, yet each point of the edge between the axes is a partial optimum.
/// </summary>
[BiconvexModel]
public partial class AboveALine
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double Product() => X * Y;
    [Constraint] public bool Above() => X + Y >= 1;
}

/// <summary>The paper's Example 2: only the origin is feasible, and it has no multipliers.</summary>
[BiconvexModel]
public partial class OnlyTheOrigin
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double Cost() => X * Y + X + Y;
    [Constraint] public bool AtOrigin() => Square(X) + Square(Y) <= 0;
}

/// <summary>The paper's Example 3: the whole hyperbola is optimal, with multiplier 1.</summary>
[BiconvexModel]
public partial class Hyperbola
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double Product() => X * Y;
    [Constraint] public bool Outside() => X * Y >= 1;
}

/// <summary>In natural units the least of 4w + h with wh ≥ Area is 4√Area, at w = √Area / 2.</summary>
[BiconvexModel]
public partial class Frame(double widthUnit = 1, double heightUnit = 1, double costUnit = 1, double rowUnit = 1)
{
    [Variable(Block = 1, Lower = 0)] public double Width;
    [Variable(Block = 2, Lower = 0)] public double Height;

    public double Area { get; set; } = 9;

    [Minimize] public double Cost() => costUnit * (4 * Width / widthUnit + Height / heightUnit);
    [Constraint] public bool Covers() => rowUnit * (Width / widthUnit * (Height / heightUnit) - Area) >= 0;
}

/// <summary>The corners (2, 2) and (−1, −1) are local maxima, of 4 and 1, and the origin is a saddle.</summary>
[BiconvexModel]
public partial class TwoCorners
{
    [Variable(Block = 1, Lower = -1, Upper = 2)] public double X;
    [Variable(Block = 2, Lower = -1, Upper = 2)] public double Y;

    [Maximize] public double Product() => X * Y;
}

[BiconvexModel]
public partial class Factors(Matrix<double> data, int rank)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> Left { get; } = Draw.Zeros(data.RowCount, rank);
    [Variable(Block = 2, Lower = 0)] public Matrix<double> Right { get; } = Draw.Zeros(rank, data.ColumnCount);

    [Minimize] public double Misfit() => SumSquares(Left * Right - data);
}

/// <summary>Calls back on the solver's thread, which <see cref="Progress{T}"/> does not.</summary>
internal sealed class Listener(Action<SolveProgress> handler) : IProgress<SolveProgress>
{
    public void Report(SolveProgress value) => handler(value);
}
