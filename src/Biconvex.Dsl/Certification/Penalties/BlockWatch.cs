using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

internal delegate bool PointTest(ReadOnlySpan<double> point);

/// <summary>
/// Watches a method at work on a block's problem with shifted rows, and measures points against those rows.
/// </summary>
internal sealed class BlockWatch(Inspection inspection, double[] shifts) : IProgressMonitor
{
    /// <summary>
    /// An equality is affine in the block, so this share of its tolerance, which is rounding, gains nothing.
    /// </summary>
    private const double Rounding = 1e-6;

    private int _sweeps;

    /// <summary>Whether a point, with this objective, answers the question early.</summary>
    public Func<ReadOnlySpan<double>, double, bool> StopsAt { get; set; } = (_, _) => false;

    public int MaxSweeps { get; init; }

    public bool IsInterrupted => false;

    public int Threads => inspection.Options.MaxThreads;

    public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation) =>
        ++_sweeps < MaxSweeps && !StopsAt(point, objective);

    /// <summary>Whether every shifted row holds within its tolerance.</summary>
    public bool Satisfies(ReadOnlySpan<double> point) => Within(point, (_, tolerance) => tolerance);

    /// <summary>Whether every shifted row holds without the help of its tolerance.</summary>
    public bool ViolatesNothing(ReadOnlySpan<double> point) =>
        Within(point, (row, tolerance) => inspection.IsEquality(row) ? Rounding * tolerance : 0);

    /// <summary>Whether every equality holds, and every inequality by at least half of its negative shift.</summary>
    public bool IsStrictlyInside(ReadOnlySpan<double> point) =>
        Within(point, (row, tolerance) => inspection.IsEquality(row) ? tolerance : -shifts[row] / 2);

    /// <summary>The Lagrangian less the objective.</summary>
    public double Gap(Iterate iterate)
    {
        var rows = inspection.Check.Rows(iterate.Point);
        return inspection.PenalisedRows.Sum(row => Math.Abs(iterate.Multipliers[row]) * Excess(row, rows[row]));
    }

    private double Excess(int row, RowValue found) => inspection.Level(row, found.Value) - shifts[row];

    private bool Within(ReadOnlySpan<double> point, Func<int, double, double> allowance)
    {
        var rows = inspection.Check.Rows(point);
        return Array.TrueForAll(
            inspection.PenalisedRows, row => Excess(row, rows[row]) <= allowance(row, rows[row].Tolerance));
    }
}
