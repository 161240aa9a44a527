using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Reads what a loop adds for one point and one centre, data × share × ‖point − centre‖², as a call to a
/// <c>DistanceTerm</c>.
/// </summary>
internal static class Distance
{
    /// <summary>Null if the addend is of another form.</summary>
    public static Contribution? Match(Expr addend, string term, Definitions definitions)
    {
        var monomial = new Monomial(addend, definitions);
        var coefficients = monomial.Factors.FindAll(factor => Tree.IsData(factor) && factor is not Constant);
        if (monomial.Factors.FindAll(factor => !Tree.IsData(factor)) is not [var first, var second]
            || coefficients.Count > 1
            || !monomial.Divisors.TrueForAll(divisor => divisor is Constant))
            return null;
        var (share, square) = Addends.IsPlain(first, definitions) ? (first, second) : (second, first);
        if (!Addends.IsPlain(share, definitions)
            || MatrixFit.Smoothed(definitions.Open(square), definitions)
                is not Apply { Atom: SumSquaresAtom, Arguments: [var gap] }
            || Addends.Of(gap, definitions) is not [{ Value.Shape: Shape.Vector } one,
            {
                Value.Shape: Shape.Vector,
            } other] || one.IsNegated == other.IsNegated)
        {
            return null;
        }
        var (point, centre) = Tree.IsData(one.Value) ? (one.Value, other.Value) : (other.Value, one.Value);
        if (!Tree.IsData(point) || !Addends.IsPlain(centre, definitions))
            return null;
        var isStable = Tree.Whole(point) is Data { Code.Reads.Count: 0 };
        var call = new ExtendTerm(
            term,
            "Add",
            [TermCode.Source(gap.Origin), TermCode.Flag(isStable)],
            [Monomial.Multiply(coefficients, addend.Origin), share, point, centre]);
        return new(
            TermCode.Distance,
            Notation(coefficients, share, point, centre),
            [call],
            Contribution.ValueOf(term, monomial));
    }

    private static TermNotation Notation(List<Expr> coefficients, Expr share, Expr point, Expr centre)
    {
        var coefficient = string.Concat(coefficients.Select(factor => Mathematics.Of(factor) + "·"));
        var weight = coefficient + Mathematics.Of(share);
        var gap = $"{Mathematics.Of(centre)} − {Mathematics.Of(point)}";
        return new($"Σ {weight}·‖{gap}‖²", [(share, $"{coefficient}‖{gap}‖²"), (centre, $"Σ 2·{weight}·({gap})")]);
    }
}
