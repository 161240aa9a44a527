using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Shows the curvature of a queue's length x / (c − x), and of a saturation x / (c + x).</summary>
internal static class Fractions
{
    /// <summary>The quotient with the local that divides it written out, if it can then be split. Else null.</summary>
    public static Expr? Inline(Expr quotient, Definitions definitions)
    {
        if (quotient is not Quotient fraction || definitions.Open(fraction.Denominator) is not Addition sum
            || !Products.MayBeCopied(sum))
            return null;
        var inlined = fraction with { Denominator = sum };
        return Split(new(inlined)) is null ? null : inlined;
    }

    /// <summary>
    /// w·x / (c + m·x) as (w / m)(1 − c / (c + m·x)), in which x stands once. Null unless c is data and m a product of
    /// data.
    /// </summary>
    public static Expr? Split(Monomial fraction)
    {
        if (fraction.Divisors.Find(divisor => divisor is Addition) is not Addition { Terms: [var a, var b] } sum
            || !Definitions.IsShort(sum))
            return null;
        var (rest, slope) = Tree.IsData(Tree.Unsigned(a)) ? (a, new Monomial(b)) : (b, new Monomial(a));
        var definitions = new Definitions();
        if (!Tree.IsData(Tree.Unsigned(rest))
            || slope.Factors.FindAll(factor => !Tree.IsData(factor)) is not [var x]
            || !slope.Divisors.TrueForAll(Tree.IsData)
            || fraction.Factors.Find(factor => Definitions.IsShort(factor) && definitions.Same(factor, x))
                is not { } same)
            return null;
        var origin = fraction.Origin;
        slope.Factors.Remove(x);
        fraction.Factors.Remove(same);
        fraction.Divisors.Remove(sum);
        var share = new Negation(new Quotient(rest, sum, sum.Shape, origin), origin);
        fraction.Factors.AddRange(slope.Divisors);
        fraction.Factors.Add(new Addition([new Constant(1, origin), share], sum.Shape, origin));
        fraction.Divisors.AddRange(slope.Factors);
        fraction.IsNegated ^= slope.IsNegated;
        return fraction.ToExpr();
    }
}
