using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Atoms.Law;
using static Biconvex.Dsl.Generators.Atoms.Slope;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>All that the generator knows of an atom.</summary>
/// <param name="Range">Its range, and so its sign, from the ranges of its arguments.</param>
/// <param name="Laws">Its curvature and monotonicity.</param>
/// <param name="Calculus">Its derivatives, if it is smooth and applied entry by entry.</param>
/// <param name="Kink">The runtime's <c>KinkKind</c> that solves it exactly, if it is not smooth.</param>
internal sealed record AtomFacts(Func<Interval[], Interval> Range, Law[] Laws, Calculus? Calculus = null, string? Kink = null)
{
    /// <summary>Whether each entry is a sum of products of an entry of each argument, which is then how it is proved.</summary>
    public bool IsBilinear { get; init; }
}

/// <summary>
/// The solver may hold a kinked atom anywhere in its epigraph, so the range of one is open on that side.
/// </summary>
internal static class AtomTable
{
    private static readonly AtomFacts Summing = new(
        x => x[0].Total,
        [.. Affine(Rising), new(Property.RootConvex, Property.RootConvex), new(Property.LogConvex, Property.LogConvex)]);

    private static readonly AtomFacts Bilinear = new(x => (x[0] * x[1]).Total, []) { IsBilinear = true };

    private static readonly Law[] Squaring = PowerLaws.Of(2);

    private static readonly Dictionary<Atom, AtomFacts> Facts = new()
    {
        [Atom.Square] = new(x => x[0].Power(2), Squaring, new("{0} * {0}", ["2 * {0}"], ["2.0"], [])),
        [Atom.Exp] = new(
            x => x[0].Map(Math.Exp),
            [Convex(Rising), new(Property.LogConvex, Property.Convex)],
            new("Math.Exp({0})", ["{2}"], ["{2}"], [], UsesExpOrLog: true)),
        [Atom.Log] = new(
            x => x[0].AtLeast(0).Map(Math.Log),
            [Concave(Rising), new(Property.Convex, Property.LogConvex)],
            new("Math.Log({0})", ["1 / {0}"], ["-1 / ({0} * {0})"], [0], UsesExpOrLog: true)),
        [Atom.Sqrt] = new(
            x => x[0].Power(0.5),
            [Concave(Rising), new(Property.Convex, Property.RootConvex)],
            new("Math.Sqrt({0})", ["0.5 / {2}"], ["-0.25 / ({0} * {2})"], [0])),
        [Atom.Pow] = new(
            x => x[1].Lower == x[1].Upper ? x[0].Power(x[1].Lower) : x[0].Lower >= 0 ? Interval.Nonnegative : Interval.Everything,
            PowerLaws.OfData,
            new("Math.Pow({0}, {1})", ["Smooth.PowSlope({0}, {1})"], ["Smooth.PowBend({0}, {1})"], [0])),
        [Atom.Softplus] = new(
            x => Above(Math.Max(x[0].Lower, 0)),
            [Convex(Rising)],
            new("Atoms.Softplus({0})", ["Smooth.Logistic({0})"], ["Smooth.Logistic({0}) * Smooth.Logistic(-{0})"], [],
                UsesExpOrLog: true)),
        [Atom.XLogX] = new(
            x => new(x[0].Lower >= 1 ? 0 : -1 / Math.E, x[0].Upper <= 1 ? 0 : double.PositiveInfinity),
            [Convex(Unknown)],
            new("Atoms.XLogX({0})", ["Math.Log({0}) + 1"], ["1 / {0}"], [0], UsesExpOrLog: true)),
        [Atom.Huber] = new(
            x => x[1].Lower >= 0 ? Interval.Nonnegative : Interval.Everything,
            [Convex(Outward).Where(Property.Nonnegative, 1)],
            new("Atoms.Huber({0}, {1})", ["Smooth.HuberSlope({0}, {1})"], ["Math.Abs({0}) <= {1} ? 1.0 : 0.0"], [])),
        [Atom.KlDivergence] = new(
            _ => Interval.Nonnegative,
            [Convex(Unknown, Unknown)],
            new(
                "Atoms.KlDivergence({0}, {1})",
                ["Math.Log({0} / {1})", "1 - Smooth.Ratio({0}, {1})"],
                ["1 / {0}", "-1 / {1}", "Smooth.Ratio({0}, {1} * {1})"],
                [0, 1], UsesExpOrLog: true)),

        // x log(x / y) as it is written, which is concave where both are negative.
        [Atom.RelativeEntropy] = new(
            _ => Interval.Everything,
            [Convex(Unknown, Unknown).Where(Property.Nonnegative), Convex(Unknown, Unknown).Where(Property.Nonnegative, 1)],
            new(
                "Smooth.RelativeEntropy({0}, {1})",
                ["Math.Log({0} / {1}) + 1", "-Smooth.Ratio({0}, {1})"],
                ["1 / {0}", "-1 / {1}", "Smooth.Ratio({0}, {1} * {1})"],
                [0, 1])),
        [Atom.QuadOverLin] = new(
            _ => Interval.Nonnegative,
            [Convex(Outward, Falling)],
            new(
                "Atoms.QuadOverLin({0}, {1})",
                ["2 * Smooth.Ratio({0}, {1})", "-Smooth.Ratio({2}, {1})"],
                ["2 / {1}", "-2 * Smooth.Ratio({0}, {1} * {1})", "2 * Smooth.Ratio({2}, {1} * {1})"],
                [1])),
        [Atom.Abs] = new(x => Above(x[0].Magnitude.Lower), [Convex(Outward)], Kink: "Abs"),
        [Atom.Pos] = new(x => Above(Math.Max(x[0].Lower, 0)), [Convex(Rising)], Kink: "Pos"),
        [Atom.Max] = new(x => Above(Math.Max(x[0].Lower, x[1].Lower)), [Convex(Rising, Rising)], Kink: "Max"),
        [Atom.Min] = new(x => Below(Math.Min(x[0].Upper, x[1].Upper)), [Concave(Rising, Rising)]),
        [Atom.Sum] = Summing,
        [Atom.SumSquares] = new(_ => Interval.Nonnegative, Squaring),
        [Atom.SumAbs] = new(_ => Interval.Nonnegative, [Convex(Outward)]),
        [Atom.MaxAbs] = new(_ => Interval.Nonnegative, [Convex(Outward)], Kink: "MaxAbs"),
        [Atom.Norm2] = new(_ => Interval.Nonnegative, [Convex(Outward)], Kink: "Norm2"),
        [Atom.MaxEntry] = new(x => Above(x[0].Lower), [Convex(Rising)], Kink: "Max"),
        [Atom.MinEntry] = new(x => Below(x[0].Upper), [Concave(Rising)]),
        [Atom.LogSumExp] = new(x => Above(x[0].Lower), [Convex(Rising)]),
        [Atom.MaxEigenvalue] = new(x => x[0].Lower >= 0 ? Interval.Nonnegative : Interval.Everything, [Convex(Unknown)], Kink: "MaxEigenvalue"),
        [Atom.Trace] = Summing,
        [Atom.Dot] = Bilinear,
        [Atom.QuadForm] = new(
            _ => Interval.Everything,
            [
                Convex(Unknown).If(Condition.PositiveSemidefinite),
                Concave(Unknown).If(Condition.NegativeSemidefinite),
                new Law(Property.RootConvex, Property.Affine).If(Condition.PositiveSemidefinite),
                new Law(Property.Nonnegative).If(Condition.PositiveSemidefinite),
            ]),
        [Atom.RowSums] = Summing,
        [Atom.ColumnSums] = Summing,
        [Atom.Diff] = new(x => x[0] + -x[0], Affine(Unknown)),
        [Atom.Convolve] = Bilinear,
        [Atom.OuterProduct] = Bilinear,
    };

    public static AtomFacts Of(Atom atom) => Facts[atom];

    private static Interval Above(double floor) => new(floor, double.PositiveInfinity);

    private static Interval Below(double ceiling) => new(double.NegativeInfinity, ceiling);
}
