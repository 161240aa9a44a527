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
    /// <summary>A step is halved until it gains, but no more often than this.</summary>
    private const int MaxHalvings = 12;

    /// <summary>The relative rise of a row's objective that is put down to rounding.</summary>
    private const double Rounding = 1e-13;

    private readonly RowPlan _plan;
    private readonly Workspace _workspace;
    private readonly RowPart[] _parts;

    /// <summary>Whether no unknown has a bound or an ℓ₁ term, and whether all rows are asked the same.</summary>
    private readonly bool _isSmooth, _areRowsAlike;

    public RowSolver(RowPlan plan, Workspace workspace, RowPart[] parts)
    {
        _plan = plan;
        _workspace = workspace;
        _parts = parts;
        _areRowsAlike = Coordinate.AreRowsAlike(plan.Structure, plan.Slots, plan.Unknowns);
        _isSmooth = plan.Slots.Take(_areRowsAlike ? plan.Unknowns : plan.Slots.Length)
            .All(slot => Coordinate.Of(plan.Structure, slot).HasClosedForm);
    }

    public double Visit(bool wantsValue, IMonitor monitor)
    {
        var value = 0.0;
        foreach (var part in _parts)
            value += part.Prepare(_workspace);
        var parts = WorkerPool.Parts(_plan.Work, (_plan.Rows + _plan.PanelHeight - 1) / _plan.PanelHeight);
        var values = stackalloc double[parts];
        WorkerPool.Run(new Panels(this, values, parts), parts, _workspace.Threads);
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
            for (var k = 0; !_areRowsAlike && k < row.Length; k++)
                panel.SetRule(new(i, 1), k, Coordinate.Of(_plan.Structure, row[k]));
        }
        for (var k = 0; isFirst && _areRowsAlike && k < panel.Unknowns; k++)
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
    private void Improve<T>(in Panel panel)
        where T : struct, ISimd<T>
    {
        Deadline.Poll((long)panel.Height * panel.Pairs * panel.Unknowns / T.Count);
        panel.ClearModel();
        foreach (var part in _parts)
            part.Add(panel, Expansion.Model);
        if (!_plan.IsQuadratic)
            VectorKernels.Copy<T>(panel.X, 1, panel.Start, 1, panel.Unknowns * panel.Stride);
        for (var row = 0; row < panel.Rows.Count; row += T.Count)
        {
            if (!_plan.IsQuadratic)
            {
                T.Load(panel.Values + row).Store(panel.StartValues + row);
                PanelStep.Penalty<T>(panel, row).Store(panel.StartPenalties + row);
            }
            if (_isSmooth)
                PanelStep.Solve<T>(panel, row);
            else
                PanelStep.Descend<T>(panel, row);
        }
        for (var halvings = 0; !_plan.IsQuadratic && !TryAccept<T>(panel, givesUp: halvings == MaxHalvings);)
            halvings++;
    }

    /// <summary>
    /// Evaluates the rows, and halves the step of each that has lost. Returns whether all are settled.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private bool TryAccept<T>(in Panel panel, bool givesUp)
        where T : struct, ISimd<T>
    {
        new Span<double>(panel.Values, panel.Height).Clear();
        foreach (var part in _parts)
            part.Add(panel, Expansion.Value);
        for (var row = 0; row < panel.Rows.Count; row += T.Count)
            PanelStep.Penalty<T>(panel, row).Store(panel.Spare + row);
        var isSettled = true;
        for (var i = 0; i < panel.Rows.Count; i++)
        {
            var start = panel.StartValues[i] + panel.StartPenalties[i];
            if (panel.Values[i] + panel.Spare[i] <= start + Rounding * Math.Abs(start)
                && double.IsFinite(panel.Values[i]))
                continue;
            for (var at = (nint)i; at < panel.Unknowns * panel.Stride; at += panel.Stride)
                panel.X[at] = givesUp ? panel.Start[at] : (panel.X[at] + panel.Start[at]) / 2;
            panel.Values[i] = panel.StartValues[i];
            isSettled = givesUp;
        }
        return isSettled;
    }

    private readonly struct Panels(RowSolver solver, double* values, int parts) : IKernel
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
                solver.Improve<T>(panel);
                solver.Store(panel);
                value += VectorKernels.Sum(panel.Values, panel.Rows.Count);
            }
            values[part] = value;
        }
    }
}
