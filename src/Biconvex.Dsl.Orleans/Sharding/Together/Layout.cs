using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Sharding;

/// <summary>A variable's name and size.</summary>
internal sealed record Shape(string Name, int Rows, int Columns)
{
    public override string ToString() =>
        FormattableString.Invariant($"{Name} of size {Rows}{(Columns == 1 ? "" : $"×{Columns}")}");
}

/// <summary>Some variables of a model, in an order that depends on their names and sizes alone.</summary>
/// <param name="Shapes">In the order of their names.</param>
/// <param name="Slots">The place in a point of each entry: variable by variable, and column by column.</param>
internal sealed record Layout(Shape[] Shapes, int[] Slots)
{
    public static Layout Of(Binder binder, Func<string, bool> includes)
    {
        VariableInfo[] sorted =
        [
            .. binder.Variables.Items.ToArray().Where(variable => includes(variable.Name))
                .OrderBy(variable => variable.Name, StringComparer.Ordinal),
        ];
        return new(
            Array.ConvertAll(sorted, each => new Shape(each.Name, each.Slots.Rows, each.Slots.Columns)),
            [.. sorted.SelectMany(each => Enumerable.Range(0, each.Slots.Count).Select(each.Slots.Flat))]);
    }

    /// <summary>Says how some variables differ from others; null if they do not.</summary>
    public static string? Difference(string place, Shape[] found, string otherPlace, Shape[] wanted)
    {
        var missed = wanted.Except(found).FirstOrDefault();
        var extra = missed is null
            ? found.Except(wanted).FirstOrDefault()
            : Array.Find(found, shape => shape.Name == missed.Name);
        return missed is null && extra is null ? null
            : $"{place} has {extra?.ToString() ?? $"no {missed!.Name}"}, "
                + $"and {otherPlace} has {missed?.ToString() ?? $"no {extra!.Name}"}.";
    }
}
