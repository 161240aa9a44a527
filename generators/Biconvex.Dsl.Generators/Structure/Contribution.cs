using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>An addend in a loop, as part of a term that is opened before the loop.</summary>
/// <param name="TermType">The term's class.</param>
/// <param name="Notation">What the term computes.</param>
/// <param name="Calls">What stands in the addend's place.</param>
/// <param name="Value">What is added to the sum after the loop.</param>
internal sealed record Contribution(string TermType, TermNotation Notation, List<Statement> Calls, Expr Value)
{
    /// <summary>
    /// The term with an addend's sign and literal factors. They stay outside, so that the weights inside are not
    /// negative.
    /// </summary>
    public static Expr ValueOf(string term, Monomial addend)
    {
        addend.Factors.RemoveAll(factor => factor is not Constant);
        addend.Divisors.RemoveAll(divisor => divisor is not Constant);
        addend.Factors.Add(new TermValue(term, addend.Origin));
        return addend.ToExpr();
    }
}
