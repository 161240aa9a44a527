using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Solving;

/// <summary>Where starts are drawn: the bounds, narrowed by every row that is a plain bound.</summary>
internal sealed class StartBox
{
    /// <summary>A bound this large is how people write "none".</summary>
    private const double Huge = 1e15;

    private readonly double[] _lower, _upper;

    public StartBox(Problem problem)
    {
        (_lower, _upper) = problem.Rows.Length == 0
            ? (problem.Lower, problem.Upper)
            : (problem.Lower.ToArray(), problem.Upper.ToArray());
        foreach (var row in problem.Rows)
        {
            if (row.Slot >= problem.VariableCount || row.Kind == RowKind.Vacuous)
                continue;
            var limit = Math.Clamp(row.Limit, _lower[row.Slot], _upper[row.Slot]);
            if (row.Kind == RowKind.Equality || row.Sign > 0)
                _upper[row.Slot] = limit;
            if (row.Kind == RowKind.Equality || row.Sign < 0)
                _lower[row.Slot] = limit;
        }
    }

    /// <summary>Whether some entry of the variable has no width to take its scale from.</summary>
    public bool IsOpen(VariableInfo variable)
    {
        for (var j = variable.Slots.Offset; j < variable.Slots.Offset + variable.Slots.Count; j++)
        {
            if (!(_upper[j] - _lower[j] < Huge))
                return true;
        }
        return false;
    }

    /// <summary>
    /// Turns draws from [0, 1] into values of a variable: across the box, or where that is open, of about this size.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Place(VariableInfo variable, double scale, ReadOnlySpan<double> draws, Span<double> point)
    {
        for (var j = variable.Slots.Offset; j < variable.Slots.Offset + variable.Slots.Count; j++)
        {
            var lower = _lower[j];
            var upper = _upper[j];
            var draw = draws[j];
            var signed = 2 * scale * (2 * draw - 1);
            point[j] = upper - lower < Huge ? Math.Min(lower + (upper - lower) * draw, upper)
                : lower >= 0 ? Math.Min(lower + 2 * scale * draw, upper)
                : upper <= 0 ? Math.Max(upper - 2 * scale * draw, lower)
                : signed >= lower && signed <= upper ? signed : Math.Clamp(-signed, lower, upper);
        }
    }

    /// <summary>A length by which to move an entry: its box's width, or else the given one.</summary>
    public double Extent(int index, double otherwise) =>
        _upper[index] - _lower[index] is > 0 and < Huge and var width
            ? Math.Min(width, Math.Max(otherwise, width / 100))
            : otherwise;
}
