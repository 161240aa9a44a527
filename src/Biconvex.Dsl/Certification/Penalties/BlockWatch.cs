using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

internal delegate bool PointTest(ReadOnlySpan<double> point);

/// <summary>Watches a method at work on a block's problem with shifted rows, and measures points against those rows.</summary>
internal sealed class BlockWatch(Inspection inspection, double[] shifts) : IProgressMonitor
{
    /// <summary>An equality is affine in the block, so this share of its tolerance, which is rounding, gains nothing.</summary>
    private const double Rounding = 1e-6;

    private readonly PointCheck _check = inspection.Check;
    private int _sweeps;

    /// <summary>Whether a point, with this objective, answers the question early.</summary>
    public Func<ReadOnlySpan<double>, double, bool> StopsAt { get; set; } = (_, _) => false;

    /// <summary>The <see cref="Gap"/> that may be left. A row's tolerance alone is not enough: x² ≤ 10⁻⁶ leaves room for a gain of 10⁻³.</summary>
    public double AllowedGap { get; init; } = double.PositiveInfinity;

    public int MostSweeps { get; init; }

    public bool IsInterrupted => false;

    public int Threads => inspection.Options.MaxThreads;

    public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation) =>
        ++_sweeps < MostSweeps && !StopsAt(point, objective);

    /// <summary>Whether every shifted row holds within its tolerance.</summary>
    public bool Satisfies(ReadOnlySpan<double> point) => Within(point, _check.RowTolerance);

    /// <summary>Whether every shifted row holds without the help of its tolerance.</summary>
    public bool ViolatesNothing(ReadOnlySpan<double> point) => Within(point, row => inspection.IsEquality(row) ? Rounding * _check.RowTolerance(row) : 0);

    /// <summary>Whether every equality holds, and every inequality by at least half of its negative shift.</summary>
    public bool IsStrictlyInside(ReadOnlySpan<double> point) => Within(point, row => inspection.IsEquality(row) ? _check.RowTolerance(row) : -shifts[row] / 2);

    /// <summary>The Lagrangian less the objective, at the iterate, which is the point last visited.</summary>
    public double Gap(Iterate iterate) => inspection.PenalisedRows.Sum(row => Math.Abs(iterate.Multipliers[row]) * Excess(row));

    public bool IsGapClosed(Iterate iterate) =>
        Math.Abs(Gap(iterate)) <= Math.Max(AllowedGap, inspection.Options.OptimalityTolerance / 8 * Math.Abs(_check.Objective - inspection.Objective));

    private double Excess(int row) => inspection.Level(row, _check.Evaluator.Row(row)) - shifts[row];

    private bool Within(ReadOnlySpan<double> point, Func<int, double> allowance)
    {
        _check.Visit(point);
        return Array.TrueForAll(inspection.PenalisedRows, row => Excess(row) <= allowance(row));
    }
}
