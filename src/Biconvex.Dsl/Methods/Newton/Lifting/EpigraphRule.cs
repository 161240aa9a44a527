using Biconvex.Dsl.Algebra;
using Biconvex.Dsl.CompilerServices;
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
    private readonly Dictionary<int, SymmetricEigen> _solvers = [];

    public KinkMode Mode { get; set; }

    /// <summary>The column of each input, as in <see cref="Layout.ColumnOf"/>.</summary>
    public int[] ColumnOf { get; set; } = [];

    public double[] Columns { get; set; } = [];

    public override double Evaluate(int index, in Kink kink, ReadOnlySpan<double> arguments, Span<double> slopes)
    {
        var column = Mode == KinkMode.Exact ? -1 : ColumnOf[problem.VariableCount + index];
        if (column < 0)
            return TrueValue(index, kink, arguments, slopes);
        if (Mode == KinkMode.Raised)
            Columns[column] += TrueValue(index, kink, arguments, slopes);
        slopes.Clear();
        return Columns[column];
    }

    private double TrueValue(int index, in Kink kink, ReadOnlySpan<double> arguments, Span<double> slopes)
    {
        if (kink.Kind != KinkKind.MaxEigenvalue)
            return base.Evaluate(index, kink, arguments, slopes);
        var order = (int)Math.Round(Math.Sqrt(arguments.Length));
        if (!_solvers.TryGetValue(order, out var eigen))
            _solvers[order] = eigen = new(order);
        eigen.Decompose(arguments);
        var largest = eigen.Values.Max();
        var best = Array.IndexOf(eigen.Values, largest);
        Array.Clear(eigen.Values);
        eigen.Values[best] = 1;
        eigen.Compose(slopes);
        return largest;
    }
}
