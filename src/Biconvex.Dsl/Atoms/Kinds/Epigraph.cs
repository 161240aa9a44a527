using Biconvex.Dsl.Cones;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// A number t is at least an atom just when there are auxiliary numbers with which minus the rows of each part lie in
/// its cone.
/// </summary>
internal sealed record Epigraph(int AuxiliaryCount, params EpigraphPart[] Parts)
{
    public Epigraph(ConeKind cone, EpigraphRow[] rows)
        : this(0, new EpigraphPart(cone, rows))
    {
    }

    public IEnumerable<EpigraphRow> Rows => Parts.SelectMany(part => part.Rows);
}

internal sealed record EpigraphPart(ConeKind Cone, EpigraphRow[] Rows);

/// <summary>
/// Factor × (Argument + Mirror) + the terms, less t if it subtracts the value. An argument of −1 is absent.
/// </summary>
internal readonly record struct EpigraphRow(
    int Argument, double Factor, bool SubtractsValue = true, int Mirror = -1, AuxiliaryTerm[]? Terms = null)
{
    /// <summary>The row 0 − t.</summary>
    public static EpigraphRow Zero => new(-1, 0);

    /// <summary>A row of auxiliary numbers alone.</summary>
    public static EpigraphRow Of(params AuxiliaryTerm[] terms) => new(-1, 0, SubtractsValue: false, Terms: terms);

    /// <summary>The row that keeps a multiple of an argument below an auxiliary number.</summary>
    public static EpigraphRow Below(int argument, double factor, int auxiliary) =>
        new(argument, factor, SubtractsValue: false, Terms: [new(auxiliary, -1)]);

    /// <summary>The row that keeps the sum of the first so many auxiliary numbers below t.</summary>
    public static EpigraphRow Total(int count) =>
        Zero with { Terms = [.. Enumerable.Range(0, count).Select(index => new AuxiliaryTerm(index, 1))] };
}

/// <summary>A multiple of one of an epigraph's auxiliary numbers.</summary>
internal readonly record struct AuxiliaryTerm(int Index, double Factor);
