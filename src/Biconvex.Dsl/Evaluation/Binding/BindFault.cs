using System.Diagnostics.CodeAnalysis;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// Bad data found while binding. It gathers the loop counters on its way out, and becomes a
/// <see cref="ModelException"/>.
/// </summary>
[SuppressMessage("Design", "CA1064", Justification = "It never leaves the binder.")]
internal sealed class BindFault(FormattableString cause) : Exception(FormattableString.Invariant(cause))
{
    /// <summary>Such as "i = 3", from the innermost loop outwards.</summary>
    public List<string> Places { get; } = [];

    public static BindFault Outside(string source, int row, int column, int rows, int columns) =>
        columns == 1 && column == 0
            ? new($"{source} reaches index {row} of {rows} entries")
            : new($"{source} reaches [{row}, {column}] of a {rows}×{columns} matrix");

    public static BindFault Misfit(string source, View left, View right) =>
        new($"the sizes {left.Size} and {right.Size} do not fit in {source}");

    public static BindFault NotFinite(string source, double value) =>
        new($"{source} is {value}, and data that meets a variable must be finite");

    public ModelException In(string member)
    {
        var where = Places.Count == 0 ? "" : ", at " + string.Join(", ", Enumerable.Reverse(Places));
        return new($"In {member}{where}: {Message}.");
    }
}
