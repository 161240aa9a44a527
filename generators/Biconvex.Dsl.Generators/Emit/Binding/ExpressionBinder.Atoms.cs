using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Emit;

internal sealed partial class ExpressionBinder
{
    private Formula Applied(Apply apply)
    {
        var (x, origin) = (apply.Arguments[0], apply.Origin);
        if (AtomTable.Of(apply.Atom).Calculus is { } calculus)
            return Smooth(apply, calculus);
        switch (apply.Atom)
        {
            case Atom.Max when apply.Arguments.Any(argument => argument is Constant { Value: 0 }):
                return Applied(apply with { Atom = Atom.Pos, Arguments = [apply.Arguments[x is Constant { Value: 0 } ? 1 : 0]] });
            case Atom.Abs or Atom.Pos or Atom.Max:
                return new Leaf(KinkEach(apply.Atom, Arguments(apply), origin));
            case Atom.Min:
                var negated = Arguments(apply).Select(argument => steps.Compute(new Minus(new Leaf(argument)), origin, "Negated"));
                return new Minus(new Leaf(KinkEach(Atom.Max, [.. negated], origin)));
            case Atom.MinEntry:
                return new Minus(Applied(apply with { Atom = Atom.MaxEntry, Arguments = [new Negation(x, x.Origin)] }));
            case Atom.Diff:
                var entries = regions.Settle(View(x));
                return new Plus(new Leaf(Then(entries, ".Trim(first: true)")), new Minus(new Leaf(Then(entries, ".Trim(first: false)"))));
            case Atom.OuterProduct:
                var (u, v) = (regions.Settle(View(x)), regions.Settle(View(apply.Arguments[1])));
                return new Times(new Leaf(Then(u, $".Repeat({v.Binding}.Rows)")), new Leaf(Then(v, $".Repeat({u.Binding}.Rows).Transpose()")));
            default:
                return new Leaf(Reduced(apply));
        }
    }

    private Operand Reduced(Apply apply)
    {
        var (x, origin) = (apply.Arguments[0], apply.Origin);
        Operand Total(Formula formula) => steps.Compute(formula, origin, origin.Text, Reduction.Total);
        Formula Each(Atom atom) => Applied(new(atom, [x], x.Shape, x.Origin));
        switch (apply.Atom)
        {
            case Atom.Sum:
                return Total(Formula(x));
            case Atom.SumSquares:
                return Total(Each(Atom.Square));
            case Atom.SumAbs:
                return Total(Each(Atom.Abs));
            case Atom.Dot:
                return Total(Multiply(Small(x), Small(apply.Arguments[1]), origin));
            case Atom.Trace:
                return Total(new Leaf(Then(View(x), $".Square({DataCode.Name(apply)}).Diagonal()")));
            case Atom.QuadForm:
                var shared = Tree.IsData(x) ? x : Share(x);
                return Total(new Times(Formula(shared), new Leaf(MatrixProduct(apply.Arguments[1], shared, origin))));
            case Atom.RowSums or Atom.ColumnSums:
                return steps.Compute(Formula(x), origin, "Sums", apply.Atom == Atom.RowSums ? Reduction.RowSums : Reduction.ColumnSums);
            case Atom.Convolve:
                return steps.Convolve(View(x), View(apply.Arguments[1]), origin);
            case Atom.LogSumExp:
                return steps.LogSumExp(View(x), origin);
            default:
                var all = apply.Atom == Atom.MaxEigenvalue ? Then(View(x), $".Square({DataCode.Name(apply)})") : View(x);
                var call = $"bcx.KinkOfAll({KindOf(apply.Atom)}, {all.Binding}, {Spelling.Mask(all.Blocks)}, {DataCode.Name(apply)}";
                return steps.Kinks(OperandKind.Slot, call, all.Blocks, origin);
        }
    }

    /// <summary>Computes a vector once, as a local.</summary>
    private LocalRef Share(Expr vector)
    {
        var (view, name) = (View(vector), regions.Temporary(vector.Origin.Text));
        regions.Code.Line($"Bcx::View {name} = {view.Binding};");
        dependencies.Widen(name, view.Blocks);
        return new(new(name, vector.Shape), vector.Origin);
    }

    /// <summary>An argument that has a domain gets slots, so that the solver can keep it there.</summary>
    private Call Smooth(Apply apply, Calculus calculus)
    {
        var arguments = apply.Arguments.Select(argument => Curved(Formula(argument), argument.Origin)).ToArray();
        var exponent = apply.Atom == Atom.Pow ? apply.Arguments[1] : null;
        if (exponent is Constant { Value: var power } && power == Math.Floor(power))
            return new(calculus, arguments);
        foreach (var index in calculus.Guarded.Where(index => arguments[index].Blocks != 0))
        {
            var guarded = regions.Settle(InSlots(arguments[index], apply.Arguments[index].Origin, apply.Arguments[index].Origin.Text));
            var condition = exponent is Data data ? $"if (!double.IsInteger({data.Code.Text})) " : "";
            regions.Code.Line($"{condition}bcx.Guard({guarded.Binding});");
            arguments[index] = new Leaf(guarded);
        }
        return new(calculus, arguments);
    }

    /// <summary>The slots of one argument, or of two brought to one size.</summary>
    private Operand[] Arguments(Apply apply)
    {
        var arguments = apply.Arguments.Select(argument => regions.Settle(Slots(argument))).ToArray();
        if (arguments.Length == 1)
            return arguments;
        var (shaped, blocks) = (arguments.FirstOrDefault(argument => argument.Kind == OperandKind.View), dependencies.Of(apply));
        return [.. arguments.Select((argument, i) => shaped is null
            ? argument with { Binding = $"bcx.UnlessInfinite({argument.Binding}, {arguments[1 - i].Binding})", Blocks = blocks }
            : argument.Kind == OperandKind.View
                ? Then(argument, $".Like({shaped.Binding}, {DataCode.Name(apply)})")
                : argument with { Kind = OperandKind.View, Binding = $"{shaped.Binding}.Fill({argument.Binding})" })];
    }

    private Operand KinkEach(Atom atom, Operand[] arguments, Origin origin)
    {
        var (kind, blocks) = (arguments[0].Kind, arguments.Aggregate(0UL, (all, argument) => all | argument.Blocks));
        var method = kind == OperandKind.View ? "KinkEach" : "Kink";
        var second = arguments.Length > 1 ? arguments[1].Binding : "null";
        return steps.Kinks(kind, $"bcx.{method}({KindOf(atom)}, {arguments[0].Binding}, {second}, {Spelling.Mask(blocks)}", blocks, origin);
    }

    private static string KindOf(Atom atom) => "Bcx::KinkKind." + AtomTable.Of(atom).Kink;
}
