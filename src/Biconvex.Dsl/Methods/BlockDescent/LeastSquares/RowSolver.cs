using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Solves the rows of a <see cref="RowPlan"/> across threads, and then moves the offsets that they share.
/// </summary>
internal sealed unsafe class RowSolver : IBlockSolver
{
    private readonly RowPlan _plan;
    private readonly Workspace _workspace;
    private readonly int _unknowns, _width;

    /// <summary>The other block's vectors side by side, each padded with zeros to whole registers.</summary>
    private readonly StridedMatrix _others;

    /// <summary>For each observation, if any offset is shared; else empty.</summary>
    private readonly double[] _residuals;
    private readonly (double Curvature, double Descent)[] _models;

    public RowSolver(RowPlan plan, Workspace workspace)
    {
        _plan = plan;
        _workspace = workspace;
        _unknowns = plan.Length + plan.Roles.Count(role => role == OffsetRole.Private);
        _width = Simd.RoundUp(_unknowns, Math.Max(Simd.Count, 8));
        _others = StridedMatrix.Aligned(_width, plan.Others.Length);
        var isAnyShared = plan.Roles.Contains(OffsetRole.Shared);
        _residuals = new double[isAnyShared ? plan.Samples.Length : 0];
        _models = new (double, double)[isAnyShared ? plan.Structure.Lower.Length : 0];
    }

    [MethodImpl(Simd.Hot)]
    public double Visit(bool wantsValue, IMonitor monitor)
    {
        var point = _workspace.Values;
        var others = _others;
        for (var other = 0; other < others.Columns; other++)
        {
            for (var k = 0; k < _plan.Length; k++)
                others[k, other] = point[_plan.Others[other] + k * _plan.OtherStride];
        }
        var parts = WorkerPool.Parts(
            (4L * _plan.Samples.Length + (long)_plan.Rows.Length * _unknowns) * _width * _width, _plan.Rows.Length);
        var values = stackalloc double[parts];
        WorkerPool.Run(
            new Rows(this, monitor, wantsValue || _residuals.Length > 0, values, parts), parts, _workspace.Threads);
        return _residuals.Length > 0 ? MoveSharedOffsets() : VectorKernels.Sum(values, parts);
    }

    /// <summary>
    /// No observation has two variables in one offset, so all those of one offset move exactly and at once. Returns the
    /// value.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double MoveSharedOffsets()
    {
        var point = _workspace.Values;
        var offsets = _plan.Offsets;
        var count = _plan.Roles.Length;
        for (var o = 0; o < count; o++)
        {
            if (_plan.Roles[o] != OffsetRole.Shared)
                continue;
            Array.Clear(_models);
            for (var e = 0; e < _residuals.Length; e++)
            {
                var (slot, coefficient) = offsets[e * count + o];
                var weight = _plan.Weights?[e] ?? _plan.Weight;
                _models[slot].Curvature += weight * coefficient * coefficient;
                _models[slot].Descent -= weight * coefficient * _residuals[e];
                _residuals[e] -= coefficient * point[slot];
            }
            foreach (var slot in _plan.SharedSlots[o])
                point[slot] = Coordinate.Of(_plan.Structure, slot)
                    .Minimize(point[slot], _models[slot].Curvature, _models[slot].Descent);
            for (var e = 0; e < _residuals.Length; e++)
                _residuals[e] += offsets[e * count + o].Coefficient * point[offsets[e * count + o].Slot];
        }
        var value = 0.0;
        for (var e = 0; e < _residuals.Length; e++)
            value += (_plan.Weights?[e] ?? _plan.Weight) * _residuals[e] * _residuals[e];
        return value;
    }

    private readonly struct Rows(RowSolver solver, IMonitor monitor, bool wantsResiduals, double* values, int parts)
        : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var plan = solver._plan;
            var value = 0.0;
            var isInterrupted = monitor.IsInterrupted;
            Span<int> slots = solver._unknowns <= 256 ? stackalloc int[solver._unknowns] : new int[solver._unknowns];
            fixed (double* others = solver._others)
            {
                var problem = new RowProblem(plan, solver._workspace.Values, others, solver._width, slots);
                for (int row = FirstRow(part), end = FirstRow(part + 1); row < end; row++)
                {
                    problem.Load(row);
                    if (!isInterrupted)
                        problem.Solve<T>();
                    if (wantsResiduals)
                        value += problem.Value<T>(solver._residuals);
                }
            }
            values[part] = value;
        }

        /// <summary>Parts have about as many observations each, however unevenly the rows hold them.</summary>
        private int FirstRow(int part)
        {
            var at = Array.BinarySearch(solver._plan.Starts, (int)((long)solver._plan.Samples.Length * part / parts));
            return at < 0 ? ~at : at;
        }
    }
}
