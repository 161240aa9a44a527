using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>All that the generator knows of an atom.</summary>
/// <param name="Calculus">Its derivatives, if it is smooth and applied entry by entry.</param>
/// <param name="Kink">The runtime's <c>KinkKind</c> that solves it exactly, if it is not smooth.</param>
internal sealed record AtomFacts(Calculus? Calculus = null, string? Kink = null);

internal static class AtomTable
{
    public static AtomFacts Of(Atom atom) => Facts[atom];

    private static readonly Dictionary<Atom, AtomFacts> Facts = new()
    {
        [Atom.Square] = new(new("{0} * {0}", ["2 * {0}"], ["2.0"], [])),
        [Atom.Exp] = new(new("Math.Exp({0})", ["{2}"], ["{2}"], [])),
        [Atom.Log] = new(new("Math.Log({0})", ["1 / {0}"], ["-1 / ({0} * {0})"], [0])),
        [Atom.Sqrt] = new(new("Math.Sqrt({0})", ["0.5 / {2}"], ["-0.25 / ({0} * {2})"], [0])),
        [Atom.Pow] = new(new("Math.Pow({0}, {1})", ["Smooth.PowSlope({0}, {1})"], ["Smooth.PowBend({0}, {1})"], [0])),
        [Atom.Softplus] = new(new("Atoms.Softplus({0})", ["Smooth.Logistic({0})"], ["Smooth.Logistic({0}) * Smooth.Logistic(-{0})"], [])),
        [Atom.XLogX] = new(new("Atoms.XLogX({0})", ["Math.Log({0}) + 1"], ["1 / {0}"], [0])),
        [Atom.Huber] = new(new("Atoms.Huber({0}, {1})", ["Math.Clamp({0}, -{1}, {1})"], ["Math.Abs({0}) <= {1} ? 1.0 : 0.0"], [])),
        [Atom.KlDivergence] = new(new(
            "Atoms.KlDivergence({0}, {1})",
            ["Math.Log({0} / {1})", "1 - Smooth.Ratio({0}, {1})"],
            ["1 / {0}", "-1 / {1}", "Smooth.Ratio({0}, {1} * {1})"],
            [0, 1])),
        [Atom.QuadOverLin] = new(new(
            "Atoms.QuadOverLin({0}, {1})",
            ["2 * Smooth.Ratio({0}, {1})", "-Smooth.Ratio({2}, {1})"],
            ["2 / {1}", "-2 * Smooth.Ratio({0}, {1} * {1})", "2 * Smooth.Ratio({2}, {1} * {1})"],
            [1])),
        [Atom.Abs] = new(Kink: "Abs"),
        [Atom.Pos] = new(Kink: "Pos"),
        [Atom.Max] = new(Kink: "Max"),
        [Atom.Min] = new(),
        [Atom.Sum] = new(),
        [Atom.SumSquares] = new(),
        [Atom.SumAbs] = new(),
        [Atom.MaxAbs] = new(Kink: "MaxAbs"),
        [Atom.Norm2] = new(Kink: "Norm2"),
        [Atom.MaxEntry] = new(Kink: "Max"),
        [Atom.MinEntry] = new(),
        [Atom.LogSumExp] = new(),
        [Atom.MaxEigenvalue] = new(Kink: "MaxEigenvalue"),
        [Atom.Trace] = new(),
        [Atom.Dot] = new(),
        [Atom.QuadForm] = new(),
        [Atom.RowSums] = new(),
        [Atom.ColumnSums] = new(),
        [Atom.Diff] = new(),
        [Atom.Convolve] = new(),
        [Atom.OuterProduct] = new(),
    };
}
