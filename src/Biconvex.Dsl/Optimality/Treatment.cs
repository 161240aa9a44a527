using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

internal enum RowRole : byte
{
    /// <summary>A domain row or a vacuous one.</summary>
    Ignored,

    /// <summary>A plain bound that is kept exactly.</summary>
    Bound,

    Penalised,

    /// <summary>An equality with a shift, which is penalised as two inequalities.</summary>
    Band,
}

/// <summary>Which variables a subproblem moves, within what bounds, and what becomes of each row.</summary>
internal sealed class Treatment(Problem problem)
{
    public double[] Lower { get; } = new double[problem.VariableCount];

    public double[] Upper { get; } = new double[problem.VariableCount];

    public bool[] IsFree { get; } = new bool[problem.VariableCount];

    public RowRole[] Roles { get; } = new RowRole[problem.Rows.Length];

    public static Treatment Of(Problem problem, Subproblem subproblem)
    {
        var treatment = new Treatment(problem);
        treatment.Read(subproblem.Block, subproblem.MayEnforceRows, subproblem.Shifts);
        return treatment;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int? block, bool mayEnforceRows, double[]? shifts)
    {
        problem.Lower.CopyTo(Lower, 0);
        problem.Upper.CopyTo(Upper, 0);
        var moving = problem.Block(block);
        for (var i = 0; i < Roles.Length; i++)
        {
            var row = problem.Rows[i];
            var shift = shifts?[i] ?? 0;
            Roles[i] = row.IsDomain || row.Kind == RowKind.Vacuous ? RowRole.Ignored
                : mayEnforceRows && row.Slot >= moving.Start && row.Slot < moving.End && TryNarrow(row, shift)
                    ? RowRole.Bound
                : row.Kind == RowKind.Equality && shift > 0 ? RowRole.Band
                : RowRole.Penalised;
        }
        for (var j = 0; j < IsFree.Length; j++)
            IsFree[j] = j >= moving.Start && j < moving.End && Lower[j] < Upper[j];
    }

    /// <summary>Moves a value into its bounds. Those of peers may cross, and the upper then holds.</summary>
    public double Clamp(int variable, double value)
    {
        var raised = value < Lower[variable] ? Lower[variable] : value;
        return raised > Upper[variable] ? Upper[variable] : raised;
    }

    /// <summary>The values of its variable that a plain bound allows.</summary>
    public static (double Lower, double Upper) Range(in Row row, double shift) =>
        (row.Kind == RowKind.Equality || row.Sign < 0 ? row.Limit - shift : double.NegativeInfinity,
            row.Kind == RowKind.Equality || row.Sign > 0 ? row.Limit + shift : double.PositiveInfinity);

    private bool TryNarrow(in Row row, double shift)
    {
        var (lower, upper) = Range(row, shift);
        lower = Math.Max(lower, Lower[row.Slot]);
        upper = Math.Min(upper, Upper[row.Slot]);
        if (lower > upper)
            return false;
        Lower[row.Slot] = lower;
        Upper[row.Slot] = upper;
        return true;
    }
}
