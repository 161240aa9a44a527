using Biconvex.Dsl.Global.Factorable;

namespace Biconvex.Dsl.Global.Search;

/// <summary>
/// Gives up on a model whose factors have no ranges, and says which. Splitting can close a range that has no end, as in
/// x·y = 0, so it is tried for as long as the gap keeps shrinking.
/// </summary>
internal sealed class UnboundedRanges(Tree tree, FactorableProgram program)
{
    /// <summary>The pivots, times what each costs, within which the gap must shrink: about half a second.</summary>
    private const long Patience = 10_000_000;

    /// <summary>A pivot costs as much as its columns and this many more.</summary>
    private const int Overhead = 50;

    private const double Shrinkage = 0.9;
    private const int MaxNames = 5;

    private (double Gap, long Pivots) _lastProgress = (double.PositiveInfinity, 0);
    private bool _isAffected;

    /// <summary>A first relaxation takes about a pivot for each column, which may be too many already.</summary>
    public void RefuseIfLarge()
    {
        var isUnbounded = program.Operations.Any(operation => operation is Product && IsUnbounded(operation));
        Watch(isUnbounded && program.ColumnCount > Math.Sqrt(Patience), double.PositiveInfinity, program.ColumnCount);
    }

    /// <param name="isMet">Whether a range without an end is now in the way.</param>
    /// <param name="gap">The present gap.</param>
    /// <param name="pivots">The work so far.</param>
    /// <exception cref="ModelException">There has been no progress for too long.</exception>
    public void Watch(bool isMet, double gap, long pivots)
    {
        _isAffected |= isMet;
        if (gap < Shrinkage * _lastProgress.Gap)
            _lastProgress = (gap, pivots);
        if (!_isAffected || (pivots - _lastProgress.Pivots) * (program.ColumnCount + Overhead) <= Patience)
            return;
        _isAffected = false;
        if (program.Operations.Any(IsUnbounded) && Refusal() is { } refusal)
            throw refusal;
    }

    /// <summary>Names a term and its variables that have no range at the root. Null if there are none.</summary>
    public ModelException? Refusal()
    {
        var problem = tree.Problem;
        var box = tree.WholeBox;
        var term = program.Operations.Where(IsUnbounded).MinBy(operation => operation is not Product);
        var columns = (term?.Arguments ?? Enumerable.Range(0, program.ColumnCount)).ToHashSet();
        foreach (var operation in Enumerable.Reverse(program.Operations))
        {
            if (columns.Contains(operation.Result) && !box.IsBounded(operation.Result))
                columns.UnionWith(operation.Arguments);
        }

        // A variable that an equality replaced has the range of what replaced it.
        List<string> faults =
        [
            .. from variable in program.Variables.Index()
               where variable.Item.Entries.Any(entry => columns.Contains(entry.Column))
               let range = variable.Item.Range(box)
               where double.IsInfinity(range.Upper - range.Lower)
               let end = double.IsFinite(range.Lower) ? "upper"
                   : double.IsFinite(range.Upper) ? "lower"
                   : "lower or upper"
               select $"{problem.VariableAt(variable.Index).NameOf(variable.Index)} has no {end} limit",
        ];
        var subject = $"SolveGlobally cannot bound {term?.Source ?? problem.ObjectiveName}";
        var list = string.Join(", ", faults.Take(MaxNames)) + (faults.Count > MaxNames ? ", …" : "");
        return faults.Count > 0
            ? new($"{subject}: {list}. Add Lower and Upper to each such [Variable], or a constraint that limits it.")
            : term is null ? null
            : new($"{subject}: it grows without limit. Add bounds that keep its atoms off the edges of their domains.");
    }

    private bool IsUnbounded(Operation operation) =>
        operation.IsBranchedOn && !Array.TrueForAll(operation.Arguments, tree.WholeBox.IsBounded);
}
