namespace Biconvex.Dsl.Samples.Paper;

/// <summary>Unbounded, and yet every (θ, 1 − θ) between the axes is a partial optimum.</summary>
[BiconvexModel]
internal sealed partial class Example1
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double H() => X * Y;
    [Constraint] public bool G() => X + Y >= 1;
}

/// <summary>Only the origin is feasible, and it has no multipliers.</summary>
[BiconvexModel]
internal sealed partial class Example2
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double H() => X * Y + X + Y;
    [Constraint] public bool G() => X * X + Y * Y <= 0;
}

/// <summary>Every (θ, 1/θ) is optimal. Example 4 perturbs this model.</summary>
[BiconvexModel]
internal sealed partial class Example3
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double H() => X * Y;
    [Constraint] public bool G() => X * Y >= 1;
}
