using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes a formula and its derivatives on scalars, which for a map is one entry of it.</summary>
/// <param name="code">Where they go.</param>
/// <param name="pass">The method that they are in.</param>
/// <param name="names">The scope of their locals.</param>
/// <param name="slotOf">Gives the code for an operand's slot, or for the number itself.</param>
internal sealed class ScalarCode(SourceWriter code, Pass pass, NameScope names, Func<Operand, string> slotOf)
{
    public SourceWriter Code => code;

    public string Value(Formula formula) => Writer([formula]).Write(formula);

    public void AddGradient(Formula formula, string result, ulong blocks)
    {
        var weight = $"{pass.Gradient}[{result}]";
        var derivatives = Differentiation.Gradient(formula, new Given("weight"), blocks);
        if (derivatives.TrueForAll(derivative => IsCoefficient(derivative.Derivative)))
        {
            Add(Differentiation.Gradient(formula, new Given(weight), blocks));
            return;
        }

        // A weight of zero is skipped, since an unused row may be infinitely steep.
        code.Block($"if ({weight} != 0)", () =>
        {
            code.Line($"double weight = {weight};");
            new ScalarCode(code, pass, names.Inner(), slotOf).Add(derivatives);
        });
    }

    public void GivePartials(Formula formula, string result)
    {
        var (firsts, seconds) = Differentiation.Partials(formula);
        var writer =
            Writer([.. firsts.Select(first => first.Derivative), .. seconds.Select(second => second.Derivative)]);
        foreach (var (operand, derivative) in firsts)
            code.Line($"partials.First({result}, {slotOf(operand)}, {writer.Write(derivative)});");
        foreach (var ((left, right), derivative) in seconds)
        {
            var operands = left == right ? slotOf(left) : $"{slotOf(left)}, {slotOf(right)}";
            var varies = Spelling.Mask(derivative.Blocks);
            code.Line($"partials.Second({result}, {operands}, {writer.Write(derivative)}, varies: {varies});");
        }
    }

    /// <summary>Whether a derivative is a polynomial in data that is known to be finite.</summary>
    private static bool IsCoefficient(Formula derivative) => derivative.Nodes.All(node =>
        node is Given or Literal or Plus or Minus or Times or Leaf { Operand.Kind: OperandKind.Number });

    private void Add(List<(Operand Operand, Formula Derivative)> derivatives)
    {
        var writer = Writer(derivatives.Select(derivative => derivative.Derivative));
        foreach (var (operand, derivative) in derivatives)
        {
            var change = derivative is Minus ? $"-= {writer.Write(-derivative)}" : $"+= {writer.Write(derivative)}";
            code.Line($"{pass.Gradient}[{slotOf(operand)}] {change};");
        }
    }

    private FormulaWriter Writer(IEnumerable<Formula> formulas) =>
        new(code, names, formulas, operand => pass.Read(operand, slotOf(operand)));
}
