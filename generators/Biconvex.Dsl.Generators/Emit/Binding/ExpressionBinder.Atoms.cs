using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Structure;

namespace Biconvex.Dsl.Generators.Emit;

// Each kind of atom. Nothing here knows any one atom.
internal sealed partial class ExpressionBinder
{
    private Formula Applied(Apply call) =>
        call.Atom.Expand(call, Share) is { } expansion ? Formula(expansion) : call.Atom switch
        {
            SmoothAtom atom => Smooth(atom, call),
            NonsmoothAtom atom => Nonsmooth(atom, call),
            SummingAtom atom => new Leaf(Summed(atom, call)),
            KernelAtom atom => new Leaf(Kernel(atom, call)),
            AppendAtom or BlocksAtom when call.Arguments is [{ Shape: Shape.Matrix } only] => Formula(only),
            ArrangingAtom atom => new Leaf(steps.Arrange(
                atom, [.. call.Arguments.Select(part => regions.Settle(View(part)))], call.Origin)),
            _ => throw new ArgumentException($"{call.Atom} is of no known kind.", nameof(call)),
        };

    /// <summary>Computes a vector or matrix once, as a local.</summary>
    private LocalRef Share(Expr tensor)
    {
        var view = View(tensor);
        var name = regions.InLocal(view);
        _shared[name] = view with { Binding = name };
        dependencies.Widen(name, view.Blocks);
        return new(new(name, tensor.Shape), tensor.Origin);
    }

    /// <summary>An argument that has a domain constraint gets slots, so that the solver can keep it there.</summary>
    private AtomCall Smooth(SmoothAtom atom, Apply call)
    {
        var arguments = call.Arguments.Select(argument => Curved(Formula(argument), argument.Origin)).ToArray();
        var domain = atom.Domain(call);
        foreach (var (index, condition) in domain.Where(constraint => arguments[constraint.Argument].Blocks != 0))
        {
            var slots = regions.Settle(InSlots(arguments[index], call.Arguments[index].Origin, atom.Name + "Argument"));
            regions.Code.Line(
                $"{(condition is null ? "" : $"if ({condition}) ")}bcx.KeepNonnegative({slots.Binding});");
            arguments[index] = new Leaf(slots);
        }
        return new(atom, hasDomain: domain.Length > 0, arguments);
    }

    /// <summary>The runtime's atoms are convex, so a concave f is computed as −g(−x).</summary>
    private Formula Nonsmooth(NonsmoothAtom atom, Apply call)
    {
        var isConcave = atom.Curvature == Convexity.Concave;
        Operand[] arguments;
        if (atom.Reads == Reads.EachEntry)
        {
            arguments = OfOneSize(call);
            if (isConcave)
                arguments =
                    [.. arguments.Select(argument => steps.Compute(new Minus(new Leaf(argument)), call.Origin))];
        }
        else
        {
            var x = call.Arguments[0];
            var entries = View(isConcave ? new Negation(x, x.Origin) : x);
            entries = atom.TakesRowCount ? regions.Settle(entries) : entries;
            arguments = [atom.Reads == Reads.SquareMatrix ? Then(entries, $".Square({DataCode.Name(call)})") : entries];
        }
        var parameter = atom.Parameter is null ? null : DataCode.Of(call.Arguments[1]);
        var value = new Leaf(steps.Nonsmooth(atom, arguments, parameter, call.Origin));
        return isConcave ? new Minus(value) : value;
    }

    private Operand Summed(SummingAtom atom, Apply call)
    {
        var entries = Formula(call.Arguments[0]);
        return steps.Compute(entries, call.Origin, $"{atom.Name}Of{entries.Name}", atom.Reduction);
    }

    private Operand Kernel(KernelAtom atom, Apply call)
    {
        if (atom is ArrayAtom { NeedsCone: true } && call.Arguments is [var vector, var given] && !Tree.IsData(given))
        {
            var matrix = Share(given);
            var least = Slots(new Apply(new MinEigenvalueAtom(), [matrix], Shape.Scalar, call.Origin), "Least");
            regions.Code.Line($"bcx.KeepNonnegative({least.Binding});");
            call = call with { Arguments = [vector, matrix] };
        }
        var kind = call.Shape == Shape.Scalar ? OperandKind.Slot : OperandKind.View;
        return steps.Kernel(atom, [.. call.Arguments.Select(View)], kind, atom.Name, call.Origin);
    }

    /// <summary>The slots of one argument, or of two brought to one size.</summary>
    private Operand[] OfOneSize(Apply call)
    {
        Operand[] arguments =
            [.. call.Arguments.Select(argument => regions.Settle(Slots(argument, call.Atom.Name + "Argument")))];
        if (arguments.Length == 1)
            return arguments;
        var shaped = arguments.FirstOrDefault(argument => argument.Kind == OperandKind.View);
        return [.. arguments.Select((argument, i) => (shaped, argument.Kind) switch
        {
            (null, _) => argument with
            {
                Binding = $"bcx.UnlessInfinite({argument.Binding}, {arguments[1 - i].Binding})",
                Blocks = dependencies.Of(call),
            },
            (_, OperandKind.View) => Then(argument, $".Like({shaped.Binding}, {DataCode.Name(call)})"),
            _ => argument with { Kind = OperandKind.View, Binding = $"{shaped.Binding}.Fill({argument.Binding})" },
        })];
    }
}
