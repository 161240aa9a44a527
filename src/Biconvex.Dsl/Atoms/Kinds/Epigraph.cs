using Biconvex.Dsl.Cones;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>A number t is at least an atom just when minus these rows lie in this cone.</summary>
internal sealed record Epigraph(ConeKind Cone, EpigraphRow[] Rows);

/// <summary>Factor × (Argument + Mirror), less t if it subtracts the value. An argument of −1 is absent.</summary>
internal readonly record struct EpigraphRow(int Argument, double Factor, bool SubtractsValue = true, int Mirror = -1)
{
    /// <summary>The row 0 − t.</summary>
    public static EpigraphRow Zero => new(-1, 0);
}
