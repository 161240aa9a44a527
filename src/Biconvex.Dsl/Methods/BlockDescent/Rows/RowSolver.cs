using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Takes one proximal Newton step in each row of a <see cref="RowPlan"/>, by panels and across threads.
/// </summary>
internal sealed unsafe class RowSolver : IBlockSolver
{
    /// <summary>A step is halved until it gains, but given up at this length.</summary>
    public const double ShortestStep = 1.0 / (1 << 13);

    /// <summary>The relative rise of a row's objective that is put down to rounding.</summary>
    private const double Rounding = 1e-13;

    /// <summary>A model is trusted for as much as it has promised, if the row then gained this share of that.</summary>
    private const double KeptPromise = 0.5;

    /// <summary>A step that is not tried may promise this many times as much.</summary>
    private const double Credit = 2;

    private readonly RowPlan _plan;
    private readonly Workspace _workspace;
    private readonly RowPart[] _parts;

    /// <summary>
    /// For each row, the gain up to which its model has proved right, in this run; 0 if there is none.
    /// </summary>
    private readonly double[] _trust;
    private int _run;

    public RowSolver(RowPlan plan, Workspace workspace, RowPart[] parts)
    {
        _plan = plan;
        _workspace = workspace;
        _parts = parts;
        _trust = new double[plan.IsQuadratic ? 0 : plan.Rows];
    }

    /// <summary>Whether a row's step is to be kept.</summary>
    [MethodImpl(Simd.Inline)]
    public static bool HasGained(double before, double after) =>
        after <= before + Rounding * Math.Abs(before) && double.IsFinite(after);

    public double Visit(Aim aim, IMonitor monitor)
    {
        if (_run != _workspace.Run)
            Array.Clear(_trust);
        _run = _workspace.Run;
        var value = 0.0;
        foreach (var part in _parts)
            value += part.Prepare(_workspace);
        var parts = WorkerPool.Parts(_plan.Work, (_plan.Rows + _plan.PanelHeight - 1) / _plan.PanelHeight);
        var isHasty = aim == Aim.Haste && !_plan.IsQuadratic && !_workspace.Binder.HasSteepTerm;
        var values = stackalloc double[parts];
        WorkerPool.Run(new Panels(this, isHasty, values, parts), parts, _workspace.Threads);
        return value + VectorKernels.Sum(values, parts);
    }

    [MethodImpl(Simd.Hot)]
    private void Load(in Panel panel, bool isFirst)
    {
        var point = _workspace.Values;
        var slots = _plan.Slots.AsSpan(panel.Rows.Start * panel.Unknowns);
        for (var i = 0; i < panel.Height; i++)
        {
            // A lane past the last row repeats it, so that it holds nothing slow or undefined.
            var row = slots.Slice(Math.Min(i, panel.Rows.Count - 1) * panel.Unknowns, panel.Unknowns);
            for (var k = 0; k < row.Length; k++)
                panel.X[k * panel.Stride + i] = point[row[k]];
            for (var k = 0; !_plan.AreRowsAlike && k < row.Length; k++)
                panel.SetRule(new(i, 1), k, Coordinate.Of(_plan.Structure, row[k]));
        }
        for (var k = 0; isFirst && _plan.AreRowsAlike && k < panel.Unknowns; k++)
            panel.SetRule(new(0, panel.Height), k, Coordinate.Of(_plan.Structure, slots[k]));
    }

    [MethodImpl(Simd.Hot)]
    private void Store(in Panel panel)
    {
        var point = _workspace.Values;
        var slots = _plan.Slots.AsSpan(panel.Rows.Start * panel.Unknowns);
        for (var i = 0; i < panel.Rows.Count; i++)
        {
            var row = slots.Slice(i * panel.Unknowns, panel.Unknowns);
            for (var k = 0; k < row.Length; k++)
                point[row[k]] = panel.X[k * panel.Stride + i];
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Improve<T>(in Panel panel, bool isHasty)
        where T : struct, ISimd<T>
    {
        Deadline.Poll((long)panel.Height * panel.Pairs * panel.Unknowns / T.Count);
        isHasty = isHasty && !_trust.Over(panel.Rows).Contains(0);
        panel.ClearModel();
        foreach (var part in _parts)
            part.Add(panel, isHasty ? Expansion.Step : Expansion.Model);
        if (!_plan.IsQuadratic)
            VectorKernels.Copy<T>(panel.X, 1, panel.Start, 1, panel.Unknowns * panel.Stride);
        for (var row = 0; row < panel.Rows.Count; row += T.Count)
        {
            if (!_plan.IsQuadratic)
            {
                T.Load(panel.Values + row).Store(panel.StartValues + row);
                PanelStep.Penalty<T>(panel, row).Store(panel.StartPenalties + row);
            }
            if (_plan.IsSmooth)
                PanelStep.Solve<T>(panel, row);
            else
                PanelStep.Descend<T>(panel, row);
            if (!_plan.IsQuadratic)
            {
                var before = T.Load(panel.StartValues + row) + T.Load(panel.StartPenalties + row);
                (before - T.Load(panel.Values + row) - PanelStep.Penalty<T>(panel, row)).Store(panel.Promises + row);
            }
        }
        if (isHasty)
            KeepWithinTrust(panel);
        for (var length = 1.0; !_plan.IsQuadratic && !isHasty && !TryAccept<T>(panel, length);)
            length /= 2;
    }

    /// <summary>
    /// Shortens each step that promises more than its row has earned, and has that row's next step tried.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void KeepWithinTrust(in Panel panel)
    {
        var trust = _trust.Over(panel.Rows);
        for (var i = 0; i < trust.Length; i++)
        {
            if (panel.Promises[i] <= Credit * trust[i])
                continue;
            var kept = Math.Sqrt(Credit * trust[i] / panel.Promises[i]);
            Shorten(panel, i, double.IsNaN(kept) ? 0 : kept);
            trust[i] = 0;
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void Shorten(in Panel panel, nint row, double kept)
    {
        for (var at = row; at < panel.Unknowns * panel.Stride; at += panel.Stride)
        {
            // Rounding must not carry it past a bound.
            var from = panel.Start[at];
            var to = panel.X[at];
            panel.X[at] = kept == 0
                ? from
                : double.ClampNative(from + kept * (to - from), Math.Min(from, to), Math.Max(from, to));
        }
    }

    /// <summary>
    /// Evaluates the rows, and halves the step of each that has lost. Returns whether all are settled.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private bool TryAccept<T>(in Panel panel, double length)
        where T : struct, ISimd<T>
    {
        new Span<double>(panel.Values, panel.Height).Clear();
        foreach (var part in _parts)
            part.Add(panel, Expansion.Value);
        for (var row = 0; row < panel.Rows.Count; row += T.Count)
            PanelStep.Penalty<T>(panel, row).Store(panel.Spare + row);
        var givesUp = length / 2 <= ShortestStep;
        var trust = _trust.Over(panel.Rows);
        var isSettled = true;
        for (var i = 0; i < panel.Rows.Count; i++)
        {
            var before = panel.StartValues[i] + panel.StartPenalties[i];
            var after = panel.Values[i] + panel.Spare[i];
            if (length == 1)
                trust[i] = HasGained(before - KeptPromise * panel.Promises[i], after)
                    ? Math.Max(Math.Max(trust[i], panel.Promises[i]), double.Epsilon)
                    : 0;
            if (HasGained(before, after))
                continue;
            Shorten(panel, i, givesUp ? 0 : 0.5);
            panel.Values[i] = panel.StartValues[i];
            isSettled = givesUp;
        }
        return isSettled;
    }

    private readonly struct Panels(RowSolver solver, bool isHasty, double* values, int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var plan = solver._plan;
            var (first, count) = WorkerPool.Share(part, parts, plan.Rows, plan.PanelHeight);
            var panel = new Panel(plan.PanelHeight, plan.Unknowns);
            var value = 0.0;
            for (var row = first; row < first + count; row += panel.Height)
            {
                panel.Rows = new(row, Math.Min(panel.Height, plan.Rows - row));
                solver.Load(panel, isFirst: row == first);
                solver.Improve<T>(panel, isHasty);
                solver.Store(panel);
                value += VectorKernels.Sum(panel.Values, panel.Rows.Count);
            }
            values[part] = value;
        }
    }
}
