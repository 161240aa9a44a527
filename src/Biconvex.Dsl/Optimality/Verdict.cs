namespace Biconvex.Dsl.Optimality;

/// <summary>Which condition a point misses by most.</summary>
internal enum Flaw
{
    None,

    /// <summary>The model is not defined at the point, or the point is out of bounds.</summary>
    Domain,

    /// <summary>A row is violated. The index is the row's.</summary>
    Violation,

    /// <summary>The Lagrangian still slopes in a variable. The index is the variable's.</summary>
    Gradient,

    /// <summary>A multiplier is too large for its row's slack, or too small for its row's violation. The index is the row's.</summary>
    Complementarity,

    /// <summary>A kink's slopes are no subgradient. The index is the kink's.</summary>
    Slope,
}

/// <summary>What <see cref="PointCheck"/> found.</summary>
/// <param name="Error">The worst miss, in multiples of its tolerance.</param>
/// <param name="Flaw">The condition that has it.</param>
/// <param name="Index">The row, variable or kink that has it.</param>
internal readonly record struct Verdict(double Error, Flaw Flaw, int Index)
{
    public bool Passes => Error <= 1;

    /// <summary>The worse of this and another miss, where NaN is the worst of all.</summary>
    public Verdict Or(double error, Flaw flaw, int index) =>
        error <= Error ? this : new(double.IsNaN(error) ? double.PositiveInfinity : error, flaw, index);
}
