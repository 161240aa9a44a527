using System.Globalization;
using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// Writes the pass that spells out each step. Derivatives describe a step at one point; a bound over a whole box needs
/// the formula itself.
/// </summary>
internal sealed class TraceEmitter
{
    private readonly List<Region> _regions = [];

    public static void Write(SourceWriter code, Model model, IEnumerable<Region> roots)
    {
        var emitter = new TraceEmitter();
        code.Line();
        code.Comment("Spells out each step, for a search that bounds the whole model. Solve never runs this.");
        code.Block("public override void Trace(Bcx::Tracer tracer)", () =>
        {
            var terms = model.Members.SelectMany(member => Tree.Flatten(member.Body).OfType<OpenTerm>());
            foreach (var loss in terms.Select(term => term.Loss).OfType<LossCode>())
            {
                var prediction = loss.Formula.Operands.FindAll(operand => operand.Blocks != 0);
                code.Line($"tracer.Loss<{loss.Name}>({Postfix(loss.Formula, prediction, [.. loss.Data])});");
            }
            foreach (var root in roots)
                code.Line(emitter.Call(root));

            // Writing a region may list more.
            for (var index = 0; index < emitter._regions.Count; index++)
                emitter.WriteRegion(code, index);
        });
    }

    /// <summary>The notation that the runtime's <c>Tracer</c> describes.</summary>
    private static string Postfix(Formula formula, List<Operand> slots, List<Operand> numbers)
    {
        IEnumerable<string> Words(Formula node) => node switch
        {
            Literal literal => [literal.Value.ToString("G17", CultureInfo.InvariantCulture)],
            Leaf { Operand: var operand } =>
                [slots.Contains(operand) ? $"s{slots.IndexOf(operand)}" : $"n{numbers.IndexOf(operand)}"],
            _ =>
            [
                .. node.Children.SelectMany(Words),
                $"{(node is AtomCall ? node.Name : node.GetType().Name)}/{node.Children.Count}",
            ],
        };

        return Spelling.Quoted(string.Join(" ", Words(formula)));
    }

    private static string FormulaCall(FormulaStep step, string result)
    {
        var numbers = step.Formula.Operands.FindAll(operand => operand.Kind == OperandKind.Number);
        var slots = step.Formula.Operands.FindAll(operand => operand.Kind != OperandKind.Number);
        var views = slots.Select(slot => slot.Kind == OperandKind.View ? step.Held[slot] : Scalar(step.Held[slot]));
        return $"tracer.Formula({Spelling.Quoted(step.Source)}, {result}, {Postfix(step.Formula, slots, numbers)}, "
            + $"[{string.Join(", ", views)}], [{string.Join(", ", numbers.Select(number => step.Held[number]))}]);";
    }

    private static string Scalar(string slot) => $"Bcx::View.Scalar({slot})";

    private static string ResultOf(MapStep step) =>
        step.ResultLike(step.Held[step.Formula.Operands.First(operand => operand.Kind == OperandKind.View)]);

    private string Call(Region region)
    {
        _regions.Add(region);
        var call = $"Trace{region.Name}({(region.Repeats ? region.Extent : "")});";
        return region.Repeats || region.IsReached is null ? call : $"if ({region.IsReached}) {call}";
    }

    private void WriteRegion(SourceWriter code, int index)
    {
        var region = _regions[index];
        void Steps() => region.Steps.ForEach(step => code.Line(Line(step)));

        code.Block($"void Trace{region.Name}({(region.Repeats ? "Bcx::Extent extent" : "")})", () =>
        {
            if (region.Repeats)
                code.Block($"foreach (ref readonly var row in {region.Storage}[extent])", Steps);
            else
                Steps();
        });
    }

    private string Line(Step step) => step switch
    {
        NestedStep nested => Call(nested.Region),
        ScalarStep scalar => FormulaCall(scalar, Scalar(scalar.Target)),
        MapStep map => FormulaCall(map, ResultOf(map)),
        TermStep term => $"tracer.Term({Spelling.Quoted(term.Source)}, {term.Index});",
        CallStep call =>
            $"tracer.Kernel({Spelling.Quoted(call.Source)}, {Spelling.Quoted(call.Call.Split('(')[0])}).{call.Call};",
        _ => throw new ArgumentException($"A {step.GetType().Name} cannot be traced.", nameof(step)),
    };
}
