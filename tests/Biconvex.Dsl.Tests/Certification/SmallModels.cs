namespace Biconvex.Dsl.Tests.Certification;

/// <summary>The paper's Example 1. At (x, 1 − x) the blocks' multipliers are y and x.</summary>
[BiconvexModel]
internal sealed partial class Saddle
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    public double Level { get; set; } = 1;

    [Minimize] public double Product() => X * Y;
    [Constraint] public bool Line() => X + Y >= Level;
}

/// <summary>The paper's Example 2, which has no multipliers. A shift s gains slope × √s.</summary>
[BiconvexModel]
internal sealed partial class Pinned(double slope = 1)
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double Value() => slope * (X * Y + X + Y);
    [Constraint] public bool Origin() => X * X + Y * Y <= 0;
}

/// <summary>Example 2 with a variable that is free to gain, and a constant that must not hide the gain.</summary>
[BiconvexModel]
internal sealed partial class PinnedAndFree
{
    [Variable(Block = 1)] public double X, Z;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double Value() => 1e6 + X + Y + Square(Z - 1);
    [Constraint] public bool Origin() => X * X + Y * Y <= 0;
}

/// <summary>The paper's Example 3.</summary>
[BiconvexModel]
internal sealed partial class Hyperbola
{
    [Variable(Block = 1)] public double X = 1;
    [Variable(Block = 2)] public double Y = 1;

    [Minimize] public double Product() => X * Y;
    [Constraint] public bool Curve() => X * Y >= 1;
}

/// <summary>
/// At (2, 2) a unit of either row is worth 2 in the first block, and only their weighted sum is determined.
/// </summary>
[BiconvexModel]
internal sealed partial class Garden(double copy = 1)
{
    [Variable(Block = 1, Lower = 0, Upper = 10)] public double Width = 2;
    [Variable(Block = 2, Lower = 0, Upper = 10)] public double Depth = 2;

    [Maximize] public double Area() => Width * Depth;
    [Constraint] public bool Fence() => Width + Depth <= 4;
    [Constraint] public bool Again() => copy * (Width + Depth) <= 4 * copy;
}

/// <summary>The nearest point to (2, 1) on a line is (1, 0), with multiplier 2; the other row is slack.</summary>
[BiconvexModel]
internal sealed partial class Projection(double side = 1)
{
    [Variable(Block = 1)] public double X = 1;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double Distance() => 1e6 + Square(X - 2) + Square(Y - 1);
    [Constraint] public bool OnLine() => side * (X + Y) == side;
    [Constraint] public bool Slack() => X <= 1.5;
}

/// <summary>
/// The proof needs Y ≥ 0, so that row is part of the domain. At (1, 0) it has the multiplier 4, and Floor has 2.
/// </summary>
[BiconvexModel]
internal sealed partial class Signed
{
    [Variable(Block = 1)] public double X = 1;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double Cost() => Y * X * X + 3 * Y + 2 * X;
    [Constraint] public bool Sign() => Y >= 0;
    [Constraint] public bool Floor() => X >= 1;
}

/// <summary>
/// Two independent rows with multiplier 1. In the first block a shift (s, t) gains min(s, 4) + min(t, 1).
/// </summary>
[BiconvexModel]
internal sealed partial class Floors
{
    [Variable(Block = 1, Lower = -4, Upper = 1)] public double A;
    [Variable(Block = 1, Lower = -1, Upper = 1)] public double B;
    [Variable(Block = 2, Lower = 1, Upper = 2)] public double Y = 1;

    [Minimize] public double Cost() => (A + B + 9) * Y;
    [Constraint] public bool Both() => A >= 0 && B >= 0;
}

/// <summary>The first block can fall without limit.</summary>
[BiconvexModel]
internal sealed partial class Slide
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y = 1;

    [Minimize] public double Height() => X * Y;
    [Constraint] public bool Ceiling() => X + Y <= 2;
}

/// <summary>The power has the slope 0 at its edge X = Y, so only the edge itself can hold the point (1, 1).</summary>
[BiconvexModel]
internal sealed partial class Edged
{
    [Variable(Block = 1)] public double X = 1;
    [Variable(Block = 2)] public double Y = 1;

    [Minimize] public double Cost() => Math.Pow(X - Y, 2.5) + X * X + Square(Y - 2);
}

/// <summary>
/// Two discs that touch at (1, 5), so there are no multipliers. Relaxing one by s gains about √(s/2).
/// </summary>
[BiconvexModel]
internal sealed partial class TouchingDiscs
{
    [Variable(Block = 1)] public double X = 1, Z = 5;
    [Variable(Block = 2)] public double Y = 1;

    [Minimize] public double Height() => Z + Square(Y - 1);
    [Constraint] public bool Inside() => X * X + Square(Z - 5) <= 1 && Square(X - 2) + Square(Z - 5) <= 1;
}

/// <summary>The first block gains without limit, but ever more slowly.</summary>
[BiconvexModel]
internal sealed partial class Growth
{
    [Variable(Block = 1)] public double X = 1;
    [Variable(Block = 2)] public double Y = 1;

    [Maximize] public double Utility() => Math.Log(X) + Y;
    [Constraint] public bool Ceiling() => Y <= 1;
}
