using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>A step that computes a formula, with derivatives that are written out.</summary>
/// <param name="Source">What the user wrote.</param>
/// <param name="Blocks">The blocks whose change it must follow.</param>
/// <param name="Formula">What it computes.</param>
/// <param name="Held">Where a pass finds each operand.</param>
internal abstract record FormulaStep(string Source, ulong Blocks, Formula Formula, Dictionary<Operand, string> Held)
    : Step(Source, Blocks)
{
    protected static Given Weight { get; } = new("weight");

    public override ulong GradientBlocks => Formula.Blocks;

    /// <summary>Writes the formula on scalars, which for a map is one entry of it.</summary>
    /// <param name="code">Where it goes.</param>
    /// <param name="pass">The method that it is in.</param>
    /// <param name="names">The scope of its locals.</param>
    /// <param name="slotOf">Gives the code for an operand's slot.</param>
    protected sealed class Scalars(SourceWriter code, Pass pass, NameScope names, Func<Operand, string> slotOf)
    {
        public string Value(Formula formula) => Writer([formula]).Write(formula);

        public void AddGradient(Formula formula, string result, ulong blocks)
        {
            var weight = $"{pass.Gradient}[{result}]";
            var derivatives = Differentiation.Gradient(formula, Weight, blocks);
            if (derivatives.TrueForAll(derivative => IsCoefficient(derivative.Derivative)))
            {
                Add(Differentiation.Gradient(formula, new Given(weight), blocks));
                return;
            }

            // A weight of zero is skipped, since an unused row may be infinitely steep.
            code.Block($"if ({weight} != 0)", () =>
            {
                code.Line($"double {Weight.Code} = {weight};");
                new Scalars(code, pass, names.Inner(), slotOf).Add(derivatives);
            });
        }

        public void GivePartials(Formula formula, string result)
        {
            var (firsts, seconds) = Differentiation.Partials(formula);
            var writer = Writer([.. firsts.Select(first => first.Derivative), .. seconds.Select(second => second.Derivative)]);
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
}
