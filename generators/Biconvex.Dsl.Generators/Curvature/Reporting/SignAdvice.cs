using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Says which bound would give a value the sign that it lacks.</summary>
internal sealed class SignAdvice(Model model, SignRules signs)
{
    private const int MaxNodes = 32;

    /// <summary>The end of a message, and the hints of the code fix if a bound would help.</summary>
    public (string Text, EquatableArray<Hint> Hints) For(Node value, Property sign)
    {
        if (value.Exponent == -1)
            value = value.Operands[0];
        if (value.Factored?.Operands is { } factors && factors.FindAll(IsUnsigned) is [var only])
            return For(only, factors.Exists(factor => Has(factor, Property.Nonnegative)) ? sign : Other(sign));
        var name = value.Origin.Text.Length > 0 ? value.Origin.Text : "a value in it";
        var verb = value.Kind == NodeKind.Constant ? "is" : "may be";
        var problem = $"{name} {verb} {(sign == Property.Nonnegative ? "negative" : "positive")}";
        if (Culprit(value, sign, []) is not var (node, needed))
            return ($"{problem}; rewrite it, or give its variables bounds that fix its sign{Form(value)}", []);
        var variable = model.Variables[node.Id].Name;
        var bound = needed == Property.Nonnegative ? "Lower" : "Upper";
        return (
            $"{problem}; declare {bound} = 0 on {variable}",
            [new("Model", model.Host.Name), new("Variable", variable), new("Bound", bound)]);
    }

    /// <summary>A sum with data in it can take its sign from a row, but only from one that is a bound.</summary>
    private static string Form(Node value) =>
        value.Written is { } sum && Tree.Flatten([sum]).Exists(part => part is Data)
            ? ", in rows such as X[i] <= limit[i] - margin, where nothing multiplies or divides the variable"
            : "";

    private static Property Other(Property sign) =>
        sign == Property.Nonnegative ? Property.Nonpositive : Property.Nonnegative;

    private bool Has(Node node, Property sign) => Claims.Holds(signs.Of(node, sign));

    private bool IsUnsigned(Node node) => !Has(node, Property.Nonnegative) && !Has(node, Property.Nonpositive);

    /// <summary>
    /// A variable of unknown sign behind a value; null unless bounds of zero on such variables would give the value its
    /// sign.
    /// </summary>
    private (Node Variable, Property Sign)? Culprit(Node node, Property sign, HashSet<Node> seen)
    {
        var keepsSign = node.Kind != NodeKind.Atom || node.Atom is SummingAtom or PowAtom;
        if (!keepsSign || !IsUnsigned(node) || seen.Count > MaxNodes)
            return null;
        if (node.Kind == NodeKind.Variable)
            return (node, sign);
        seen.Add(node);
        var unsigned = node.Operands.FindAll(IsUnsigned);
        var signed = node.Operands.Except(unsigned).ToList();
        if (node.Kind is NodeKind.Sum or NodeKind.Choice && !signed.TrueForAll(term => Has(term, sign)))
            return null;
        if (node.Kind == NodeKind.Negation
            || (node.Kind == NodeKind.Product && !Claims.Holds(signs.OfProduct(signed, isWeight: false).Nonnegative)))
            sign = Other(sign);
        var culprits =
            unsigned.Where(operand => !seen.Contains(operand)).Select(operand => Culprit(operand, sign, seen)).ToList();
        return culprits.Contains(null) ? null : culprits.FirstOrDefault();
    }
}
