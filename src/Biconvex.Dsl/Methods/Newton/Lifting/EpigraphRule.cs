using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Newton;

internal enum AtomMode
{
    /// <summary>Every atom has its true value and a subgradient.</summary>
    Exact,

    /// <summary>A lifted atom has the value of its column, and no subgradients.</summary>
    Lifted,

    /// <summary>
    /// A lifted atom has its true value plus what its column holds, which the sum then replaces. Its auxiliary columns
    /// are set to match.
    /// </summary>
    Raised,
}

/// <summary>Puts the columns of a lifted problem in the place of its atoms.</summary>
internal sealed class EpigraphRule(Problem problem) : AtomRule
{
    public AtomMode Mode { get; set; }

    /// <summary>It is set before any mode but the exact one is used.</summary>
    public Layout Layout { get; set; } = null!;

    public double[] Columns { get; set; } = [];

    public override double Evaluate(
        int index, in AtomCall call, ReadOnlySpan<double> arguments, Span<double> subgradients)
    {
        var column = Mode == AtomMode.Exact ? -1 : Layout.ColumnOf[problem.VariableCount + index];
        if (column < 0)
            return base.Evaluate(index, call, arguments, subgradients);
        if (Mode == AtomMode.Raised)
        {
            if (Layout.Epigraphs[column - Layout.VariableCount].Auxiliaries is { Count: > 0 } auxiliaries)
                call.Atom.FindAuxiliaries(arguments, Columns[column], Columns.Over(auxiliaries));
            Columns[column] += base.Evaluate(index, call, arguments, subgradients);
        }
        subgradients.Clear();
        return Columns[column];
    }
}
