using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Ir.CompositionRule;
using static Biconvex.Dsl.Generators.Ir.Monotonicity;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>xᵖ. A fractional power keeps x from being negative; a whole one does not.</summary>
internal sealed record PowAtom : SmoothAtom
{
    public override AtomNotation Notation => AtomNotation.Function("pow");

    public override Convexity Curvature => Convexity.Conditional;

    public override Monotonicity[] Monotonicities => [Nonmonotone];

    public override string Parameter => "exponent";

    public override bool UsesExpOrLog => false;

    public override Interval Range(Interval[] x) =>
        x[1].Lower == x[1].Upper ? x[0].Power(x[1].Lower)
        : x[0].Lower >= 0 ? Interval.Nonnegative
        : Interval.Everything;

    public override CompositionRule[] Rules(double? parameter) => parameter is { } p ? RulesOf(p) : RulesOfData();

    public override DomainConstraint[] Domain(Apply call) => call.Arguments[1] switch
    {
        Constant p when p.Value == Math.Floor(p.Value) => [],
        Data p => [new(0, $"!double.IsInteger({p.Code.Text})")],
        _ => [new(0)],
    };

    public override Formula Value(AtomCall f) => Routine.OfMath("Pow").Of(f.X, f.Y);

    public override Formula[] Gradient(AtomCall f) => [Routine.OfSmooth("PowDerivative").Of(f.X, f.Y)];

    public override Formula[] Hessian(AtomCall f) => [Routine.OfSmooth("PowSecondDerivative").Of(f.X, f.Y)];

    public override bool IsBarrier(AtomCall f) => f.Y is Minus { Children: [Literal] };

    private static CompositionRule[] RulesOf(double p) => (p, Parity: Math.Abs(p % 2)) switch
    {
        (0 or 1, _) => Affine(Increasing),
        ( > 0, 0) => [Convex(SignDependent), new(Property.RootConvex, Property.ConvexInSize)],
        ( > 1, 1) => [Convex(Increasing).Where(Property.Nonnegative), Concave(Increasing).Where(Property.Nonpositive)],
        ( > 1, _) => [Convex(Increasing).Where(Property.Nonnegative), Convex(Nonmonotone)],
        ( > 0, _) => [Concave(Increasing)],
        ( < 0, 0) => [.. ReciprocalOfNonnegative(), Convex(Increasing).Where(Property.Nonpositive)],
        ( < 0, 1) => [.. ReciprocalOfNonnegative(), Concave(Decreasing).Where(Property.Nonpositive)],
        ( < 0, _) => Reciprocal(),
        _ => [],
    };

    private static CompositionRule[] Reciprocal() => [Convex(Decreasing), new(Property.LogConvex, Property.Concave)];

    private static IEnumerable<CompositionRule> ReciprocalOfNonnegative() =>
        Reciprocal().Select(rule => rule.Where(Property.Nonnegative));

    /// <summary>For an exponent that is data, and so is checked when solving.</summary>
    private static CompositionRule[] RulesOfData() =>
    [
        Convex(Nonmonotone).Where(Property.Nonnegative).If(Condition.Nonnegative, SignOfCurvature),
        Convex(Increasing).Where(Property.Nonnegative).If(Condition.Nonnegative, p => $"{p} - 1"),
        Convex(Decreasing).Where(Property.Nonnegative).If(Condition.Nonpositive),
        Convex(SignDependent).If(Condition.Nonnegative).If(Condition.Nonpositive, p => $"{p} % 2"),
        Concave(Increasing).If(Condition.Nonpositive, SignOfCurvature),
    ];

    /// <summary>Has the sign of the second derivative where x is positive.</summary>
    private static string SignOfCurvature(string p) => $"{p} * ({p} - 1)";
}
