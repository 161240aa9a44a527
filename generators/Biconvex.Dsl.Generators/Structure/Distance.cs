using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Reads what a loop adds for one point and one centre, data × share × ‖point − centre‖², as a call to a
/// <c>DistanceTerm</c>; or the same with point · centre, as one to an <c>InnerProductTerm</c>.
/// </summary>
internal static class Distance
{
    /// <summary>Null if the addend is of another form.</summary>
    public static Contribution? Match(Expr addend, string term, Definitions definitions, Model model, LoopNest loops)
    {
        var monomial = new Monomial(addend, definitions);
        var gaps = monomial.Factors.ConvertAll(factor => Gap(factor, definitions) ?? Inner(factor, definitions, loops));
        if (gaps.FindAll(gap => gap is not null) is not [var (point, centre, origin, isInner)]
            || !monomial.Divisors.TrueForAll(Tree.IsData))
            return null;
        monomial.Factors.RemoveAt(gaps.FindIndex(gap => gap is not null));
        var shares = monomial.Factors.FindAll(factor => !Tree.IsData(factor)).ConvertAll(definitions.Open);
        var leaves = Tree.Flatten(shares);
        if (shares.Count == 0 || leaves.Exists(leaf => leaf is LocalRef or TermValue))
            return null;

        // Literals stay outside with the sign, so that the weights inside are not negative.
        var coefficient = Monomial.OfData(
            monomial.Factors.FindAll(factor => Tree.IsData(factor) && factor is not Constant),
            monomial.Divisors.FindAll(divisor => divisor is not Constant),
            addend.Origin);
        monomial.Factors.RemoveAll(factor => factor is not Constant);
        monomial.Divisors.RemoveAll(divisor => divisor is not Constant);
        monomial.Factors.Add(new TermValue(term, addend.Origin));

        var share = Monomial.Multiply(shares, shares[0].Origin);
        var blocks = leaves.OfType<VariableRef>()
            .Aggregate(
                0UL, (all, variable) => all | Dependencies.OfBlock(model.Variables[variable.Index].Block!.Value));
        var isStable = Tree.Whole(point) is Data { Code.Reads.Count: 0 };
        var call = new ExtendTerm(
            term,
            "Add",
            [TermCode.Source(origin), TermCode.Flag(isStable), new(Spelling.Mask(blocks), [])],
            [coefficient, share, point, centre]);
        var notation = Notation(coefficient, share, point, centre, isInner) with
        {
            Kernel =
                $"{addend.Origin.Text}: {(isInner ? "inner products" : "squared distances")}, by one matrix product",
        };
        return new(new(term, isInner ? TermCode.InnerProduct : TermCode.Distance, notation), [call], monomial.ToExpr());
    }

    /// <summary>The two ends of ‖point − centre‖².</summary>
    private static Pair? Gap(Expr square, Definitions definitions)
    {
        if (Addends.Of(square, definitions) is not [{ IsNegated: false, Value: var value }]
            || LossReader.Smoothed(value, definitions) is not Apply { Atom: SumSquaresAtom, Arguments: [var gap] }
            || Addends.Of(gap, definitions) is not [{ Value.Shape: Shape.Vector } one, var other]
            || other.Value.Shape != Shape.Vector
            || one.IsNegated == other.IsNegated)
            return null;
        var (point, centre) = Tree.IsData(one.Value) ? (one.Value, other.Value) : (other.Value, one.Value);
        return Tree.IsData(point) && Addends.IsPlain(centre, definitions)
            ? new(point, centre, gap.Origin, IsInner: false)
            : null;
    }

    /// <summary>The two sides of point · centre, if different loops choose them, so that each is used often.</summary>
    private static Pair? Inner(Expr product, Definitions definitions, LoopNest loops)
    {
        if (Addends.Of(product, definitions) is not [{ IsNegated: false, Value: var dot }]
            || dot is not Apply { Atom: DotAtom, Arguments: [{ Shape: Shape.Vector } one, var other] })
            return null;
        var (point, centre) = Tree.IsData(one) ? (one, other) : (other, one);
        var ofPoint = loops.DepthOf(point);
        var ofCentre = loops.DepthOf(definitions.Open(centre));
        var isPaired = ofPoint > 0 && ofCentre > 0 && ofPoint != ofCentre;
        return isPaired && Tree.IsData(point) && Addends.IsPlain(centre, definitions)
            ? new(point, centre, dot.Origin, IsInner: true)
            : null;
    }

    private static TermNotation Notation(Expr factor, Expr share, Expr point, Expr centre, bool isInner)
    {
        var coefficient = factor is Constant ? "" : Mathematics.Of(factor) + "·";
        var weight = coefficient + Mathematics.Of(share);
        var inner = $"⟨{Mathematics.Of(point)}, {Mathematics.Of(centre)}⟩";
        if (isInner)
            return new(
                $"Σ {weight}·{inner}", [(share, coefficient + inner), (centre, $"Σ {weight}·{Mathematics.Of(point)}")]);
        var gap = $"{Mathematics.Of(centre)} − {Mathematics.Of(point)}";
        return new($"Σ {weight}·‖{gap}‖²", [(share, $"{coefficient}‖{gap}‖²"), (centre, $"Σ 2·{weight}·({gap})")]);
    }

    private sealed record Pair(Expr Point, Expr Centre, Origin Origin, bool IsInner);
}
