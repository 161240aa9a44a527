using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.Newton;

internal enum KinkMode
{
    /// <summary>Every kink has its true value and a subgradient.</summary>
    Exact,

    /// <summary>A lifted kink has the value of its column, and no slopes.</summary>
    Lifted,

    /// <summary>A lifted kink has its true value plus what its column holds, which the sum then replaces.</summary>
    Raised,
}

/// <summary>Puts the columns of a lifted problem in the place of its kinks.</summary>
internal sealed class EpigraphRule(Problem problem) : KinkRule
{
    public KinkMode Mode { get; set; }

    /// <summary>The column of each input, as in <see cref="Layout.ColumnOf"/>.</summary>
    public int[] ColumnOf { get; set; } = [];

    public double[] Columns { get; set; } = [];

    public override double Evaluate(int index, in Kink kink, ReadOnlySpan<double> arguments, Span<double> slopes)
    {
        var column = Mode == KinkMode.Exact ? -1 : ColumnOf[problem.VariableCount + index];
        if (column < 0)
            return base.Evaluate(index, kink, arguments, slopes);
        if (Mode == KinkMode.Raised)
            Columns[column] += base.Evaluate(index, kink, arguments, slopes);
        slopes.Clear();
        return Columns[column];
    }
}
