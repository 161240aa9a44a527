using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Takes the Newton steps of a <see cref="RowPlan"/> by conjugate gradients, so that a listed cell costs in proportion
/// to the unknowns, and not to their square. A row's Hessian is what all rows share, from ridges and plain least
/// squares, plus what its own cells add. The work is done in a basis where the shared part and the Hessian of the
/// average cell are both diagonal, which gives each row a good preconditioner for nothing.
/// </summary>
internal sealed unsafe partial class IterativeRows : IBlockSolver
{
    /// <summary>So many rows change their basis together.</summary>
    private const int Band = 32;

    /// <summary>So many cells for each unknown stand for the average cell.</summary>
    private const int SamplesPerUnknown = 64;

    /// <summary>
    /// The first row of each band scouts: it iterates until its step is all but exact. In the next visit the others
    /// take as many iterations as won this share of the scouts' gain. More would be wasted, as the other blocks move.
    /// </summary>
    private const double EnoughGain = 0.95;

    private const int FirstIterations = 1, MaxIterations = 24;

    private readonly RowPlan _plan;
    private readonly Workspace _workspace;
    private readonly EntryRows _cells;
    private readonly GramRows[] _fits;

    /// <summary>
    /// A fit to sparse data with the cells' own features, as in implicit feedback. A row's pull is then summed when the
    /// row is solved, and mostly fetches the very features that its cells need next.
    /// </summary>
    private readonly GramRows? _beside;
    private readonly RowSolver _exact;
    private readonly CommonBasis _basis;
    private readonly StridedMatrix _shared, _average, _toFeatures;
    private readonly Coordinate[] _rules;
    private readonly double[] _linear;
    private double[] _sample = [];
    private int _iterations, _run = -1;

    /// <param name="plan">The rows, which are all asked the same, with no bound or ℓ₁ term.</param>
    /// <param name="workspace">The point.</param>
    /// <param name="parts">One list of cells of two factors, and any plain least squares.</param>
    public IterativeRows(RowPlan plan, Workspace workspace, RowPart[] parts)
    {
        _plan = plan;
        _workspace = workspace;
        _cells = parts.OfType<EntryRows>().Single();
        _fits = [.. parts.OfType<GramRows>()];
        _beside = Array.Find(_fits, fit => fit.SparseTargets is not null && fit.HasFeaturesOf(_cells));
        _exact = new(plan, workspace, parts);
        _basis = new(plan.Unknowns);
        _shared = CommonBasis.Square(plan.Unknowns);
        _average = CommonBasis.Square(plan.Unknowns);
        _toFeatures = CommonBasis.Square(plan.Unknowns);
        _rules = Array.ConvertAll(plan.Slots[..plan.Unknowns], slot => Coordinate.Of(plan.Structure, slot));
        _linear = Array.ConvertAll(_rules, rule => rule.Linear);
    }

    private int OtherAxis => 1 - _cells.Use.Index;

    /// <summary>
    /// The other factor, as far as it multiplies unknowns. During a visit it is turned into the basis.
    /// </summary>
    private StridedMatrix Features =>
        _cells.Others.Rows(OtherAxis, 0, _cells.Use.Term.Form[OtherAxis].Rows, _plan.Unknowns).Transpose();

    public double Visit(Aim aim, IMonitor monitor)
    {
        if (_run != _workspace.Run)
        {
            _run = _workspace.Run;
            _iterations = FirstIterations;
        }
        var value = _cells.Prepare(_workspace);
        foreach (var fit in _fits)
            value += fit == _beside ? fit.Prepare(Features, _workspace.Threads) : fit.Prepare(_workspace);
        if (!TryFindBasis())
            return _exact.Visit(aim, monitor);

        Entrywise.Copy(_basis.Basis.Transpose(), _toFeatures);
        RightProduct.Apply(Features, _toFeatures.Transpose(), _workspace.Threads);
        var parts = WorkerPool.Parts(_plan.Work, _plan.Rows / Band);
        var values = stackalloc double[parts];
        var gains = stackalloc double[parts * MaxIterations];
        WorkerPool.Run(new Bands(this, aim, values, gains, parts), parts, _workspace.Threads);
        _iterations = IterationsNeeded(gains, parts);
        return value + VectorKernels.Sum(values, parts);
    }

    /// <param name="gains">For each part, what its scouts gained in each iteration.</param>
    /// <param name="parts">How many there are.</param>
    private static int IterationsNeeded(double* gains, int parts)
    {
        var wanted = EnoughGain * VectorKernels.Sum(gains, parts * MaxIterations);
        var iterations = 0;
        do
        {
            for (var part = 0; part < parts; part++)
                wanted -= gains[part * MaxIterations + iterations];
        } while (++iterations < MaxIterations && wanted > 0);
        return iterations;
    }

    private bool TryFindBasis()
    {
        var unknowns = _plan.Unknowns;
        var indices = _cells.Entries.Indices[OtherAxis]!;
        var sample = StridedMatrix.In(ref _sample, unknowns, Math.Min(SamplesPerUnknown * unknowns, indices.Length));
        for (var e = 0; e < sample.Columns; e++)
        {
            var row = _cells.Others.Row(OtherAxis, indices[(long)e * indices.Length / sample.Columns]);
            new Span<double>(row, unknowns).CopyTo(_sample.AsSpan(e * unknowns));
        }
        Entrywise.Clear(_average);
        DenseProduct.Add(_average, 1.0 / sample.Columns, sample, sample.Transpose());

        Entrywise.Clear(_shared);
        foreach (var fit in _fits)
            Entrywise.AddScaled(_shared, 1, fit.Hessian);
        var sharedTrace = 0.0;
        var averageTrace = 0.0;
        for (var k = 0; k < unknowns; k++)
        {
            sharedTrace += _shared[k, k] += 2 * _rules[k].Ridge;
            averageTrace += _average[k, k];
        }
        return _basis.TryFind(_shared, _average, sharedTrace > 0 ? sharedTrace / averageTrace : 1);
    }

    /// <summary>Brings bands of rows into the basis, improves them, and adds their steps to the point.</summary>
    private readonly struct Bands(IterativeRows solver, Aim aim, double* values, double* gains, int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var (first, count) = WorkerPool.Share(part, parts, solver._plan.Rows, Band);
            var unknowns = solver._plan.Unknowns;
            var width = solver._cells.Others.Width;
            var memory = Scratchpad<Bands>.StridedMatrix(width, 4 * Band);
            var step = new RowStep(solver);
            var table = solver._cells.Others.Row(solver.OtherAxis, 0);
            var ownGains = gains + part * MaxIterations;
            var value = 0.0;
            Entrywise.Clear(memory);
            fixed (double* origin = memory)
            {
                for (var row = first; row < first + count; row += Band)
                {
                    var rows = new Extent(row, Math.Min(Band, solver._plan.Rows - row));
                    var plain = memory.RowRange(0, unknowns).ColumnRange(0, rows.Count);
                    var own = memory.RowRange(0, unknowns).ColumnRange(Band, rows.Count);
                    var slopes = memory.RowRange(0, unknowns).ColumnRange(2 * Band, rows.Count);
                    var moves = memory.RowRange(0, unknowns).ColumnRange(3 * Band, rows.Count);
                    var inPlace = solver._plan.Matrix?.In(solver._workspace.Values).RowRange(row, rows.Count);
                    if (inPlace is null)
                        Load(rows, origin, width);
                    DenseProduct.Set(own, solver._basis.Inverse, inPlace?.Transpose() ?? plain);
                    LoadSlopes(rows, plain, slopes);
                    for (var i = 0; i < rows.Count; i++)
                    {
                        var x = origin + (Band + i) * width;
                        solver._cells.ReadFrozen(row + i, unknowns, x, 1);
                        solver._beside?.SubtractPull<T>(row + i, table, width, x + Band * width);
                        value += step.Take<T>(
                            row + i, x, x + Band * width, x + 2 * Band * width, i == 0 ? ownGains : null);
                    }
                    if (inPlace is { } band && aim != Aim.Value)
                    {
                        DenseProduct.Add(band.Transpose(), 1, solver._basis.Basis, moves);
                        continue;
                    }
                    DenseProduct.Set(plain, solver._basis.Basis, moves);
                    value -= Move(rows, origin, width);
                }
            }
            values[part] = value;
        }

        [MethodImpl(Simd.Hot)]
        private void Load(Extent rows, double* into, nint width)
        {
            var point = solver._workspace.Values;
            var unknowns = solver._plan.Unknowns;
            for (var i = rows.Start; i < rows.End; i++, into += width)
            {
                var slots = solver._plan.Slots.AsSpan(i * unknowns, unknowns);
                for (var k = 0; k < slots.Length; k++)
                    into[k] = point[slots[k]];
            }
        }

        /// <summary>The gradient at 0 of all but the listed cells and the fit beside them.</summary>
        [MethodImpl(Simd.Hot)]
        private void LoadSlopes(Extent rows, in StridedMatrix plain, in StridedMatrix inBasis)
        {
            if (solver._fits.Length == (solver._beside is null ? 0 : 1) && !solver._linear.ContainsAnyExcept(0))
            {
                Entrywise.Clear(inBasis);
                return;
            }
            Entrywise.Copy(new(solver._linear, 0, plain.Rows, rows.Count, 1, 0), plain);
            foreach (var fit in solver._fits)
            {
                if (fit != solver._beside)
                    fit.SubtractPulls(rows, plain);
            }
            DenseProduct.Set(inBasis, solver._toFeatures, plain);
        }

        /// <summary>Returns what the ridge and linear terms then cost.</summary>
        [MethodImpl(Simd.Hot)]
        private double Move(Extent rows, double* moves, nint width)
        {
            var point = solver._workspace.Values;
            var rules = solver._rules;
            var total = 0.0;
            for (var i = rows.Start; i < rows.End; i++, moves += width)
            {
                var slots = solver._plan.Slots.AsSpan(i * rules.Length, rules.Length);
                var penalty = 0.0;
                for (var k = 0; k < slots.Length; k++)
                {
                    var x = point[slots[k]] += moves[k];
                    penalty += x * (rules[k].Ridge * x + rules[k].Linear);
                }
                total += penalty;
            }
            return total;
        }
    }
}
