using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Sharding;

/// <summary>The values of some variables, in the order of their <see cref="Layout"/>.</summary>
internal sealed record Values(Shape[] Shapes, double[] Entries)
{
    /// <summary>Binds a model's variables alone, held or not.</summary>
    /// <exception cref="ModelException">One is bad.</exception>
    public static (CompiledModel Compiled, Binder Binder) Bind(IBiconvexModel model)
    {
        var compiled = Contract.Checked(model.Compile()).Fresh();
        var binder = new Binder();
        try
        {
            compiled.BindVariables(binder);
        }
        catch (BindFault fault)
        {
            throw fault.In("the variables");
        }
        return (compiled, binder);
    }

    public static Values Of(IBiconvexModel model, Func<string, bool> includes)
    {
        var binder = Bind(model).Binder;
        var layout = Layout.Of(binder, includes);
        return new(layout.Shapes, Array.ConvertAll(layout.Slots, slot => binder.Point.Items[slot]));
    }

    /// <exception cref="ModelException">The model lacks one, or has it in another size. It is untouched.</exception>
    public void CopyTo(IBiconvexModel model)
    {
        var (compiled, binder) = Bind(model);
        HashSet<string> names = [.. Shapes.Select(shape => shape.Name)];
        var layout = Layout.Of(binder, names.Contains);
        if (Layout.Difference("The model", layout.Shapes, "the result", Shapes) is { } difference)
            throw new ModelException(difference);
        var point = binder.Point.Items.ToArray();
        for (var k = 0; k < Entries.Length; k++)
            point[layout.Slots[k]] = Entries[k];
        foreach (ref readonly var variable in binder.Variables.Items)
            variable.Store(point);
        compiled.StoreScalars(point);
    }
}
