namespace Biconvex.Dsl.Generators.Derivatives;

/// <summary>A derivative as an expression that may stand in a product without brackets.</summary>
/// <param name="Magnitude">The expression without its sign; null for 1.</param>
/// <param name="IsNegative">Its sign.</param>
/// <param name="Varies">The blocks that its value may depend on.</param>
/// <param name="IsSteep">Whether it may be infinite, so that a zero must annihilate it.</param>
internal sealed record Factor(string? Magnitude, bool IsNegative = false, ulong Varies = 0, bool IsSteep = false)
{
    public static Factor One { get; } = new((string?)null);

    public static Factor operator -(Factor factor) => factor with { IsNegative = !factor.IsNegative };

    public static Factor operator *(Factor left, Factor right) => new(
        left.Magnitude is null || right.Magnitude is null ? left.Magnitude ?? right.Magnitude
        : left.IsSteep || right.IsSteep ? $"Bcx::ChainRule.Times({left.Magnitude}, {right.Magnitude})"
        : $"{left.Magnitude} * {right.Magnitude}",
        left.IsNegative != right.IsNegative,
        left.Varies | right.Varies,
        left.IsSteep || right.IsSteep);

    public static Factor operator +(Factor left, Factor right) =>
        new($"({left} {(right.IsNegative ? '-' : '+')} {right.Magnitude ?? "1.0"})", false, left.Varies | right.Varies, left.IsSteep || right.IsSteep);

    public override string ToString() => (IsNegative ? "-" : "") + (Magnitude ?? "1.0");
}
