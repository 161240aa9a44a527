using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

internal sealed unsafe partial class IterativeRows
{
    /// <summary>
    /// The step of one row, in the common basis and a thread's scratch memory. Its vectors have a place for each
    /// feature, and those of frozen components do not move.
    /// </summary>
    private readonly struct RowStep
    {
        /// <summary>
        /// A step is all but exact once the preconditioned square of its residual has fallen to this share.
        /// </summary>
        private const double Forcing = 1e-3;

        private const int VectorCount = 5, OwnPlanes = 4;

        private readonly EntryRows _cells;
        private readonly bool _isQuadratic;
        private readonly int _iterations;
        private readonly nint _width;
        private readonly double* _table, _shared, _average, _inverse, _residual, _direction, _planes;

        public RowStep(IterativeRows solver)
        {
            _cells = solver._cells;
            _isQuadratic = solver._plan.IsQuadratic;
            _iterations = solver._iterations;
            _width = _cells.Others.Width;
            _table = _cells.Others.Row(solver.OtherAxis, 0);
            var planes = OwnPlanes + Tile.WorkPlanes + _cells.Use.Term.Loss.DataCount;
            _shared = Scratchpad<RowStep>.Numbers(
                checked(VectorCount * (int)_width + planes * Simd.RoundUp(_cells.Entries.Longest, Simd.Count)));
            _average = _shared + _width;
            _inverse = _average + _width;
            _residual = _inverse + _width;
            _direction = _residual + _width;
            _planes = _direction + _width;
            new Span<double>(_shared, 2 * (int)_width).Clear();
            solver._basis.First.CopyTo(new Span<double>(_shared, (int)_width));
            solver._basis.Second.CopyTo(new Span<double>(_average, (int)_width));
        }

        /// <summary>Returns what the row costs after its step, with its ridge and linear terms.</summary>
        /// <param name="row">Its number.</param>
        /// <param name="x">Its values.</param>
        /// <param name="slopes">The gradient at 0 of all but its cells.</param>
        /// <param name="move">Takes the step.</param>
        /// <param name="gains">For a scout, what the gain of each iteration is added to; else null.</param>
        [MethodImpl(Simd.Hot)]
        public double Take<T>(int row, double* x, double* slopes, double* move, double* gains)
            where T : struct, ISimd<T>
        {
            var entries = _cells.Entries;
            var start = entries.Starts[row];
            var count = entries.Starts[row + 1] - start;
            var height = Simd.RoundUp(count, Simd.Count);
            var tile = new Tile(_planes + OwnPlanes * height, height) { Height = height, Width = 1 };
            double* first = _planes, shifts = first + height;
            _cells.Prefetch(start + count, count);
            Deadline.Poll((1L + count) * _width);
            fixed (int* indices = entries.Indices[1 - _cells.Use.Index].AsSpan(start))
            {
                var features = new ListedRows(_table, _width, _width, indices, count);
                features.Multiply<T>(x, tile.Z);
                _cells.Load<T>(start, count, tile);
                if (!_isQuadratic)
                    VectorKernels.Copy<T>(tile.Z, 1, first, 1, height);
                _cells.Use.Term.Loss.Apply(tile, Expansion.Model);
                var before = _cells.Use.Weight * VectorKernels.Sum<T>(tile.Sums, height)
                    + Shared<T>(x, slopes, move, 0);

                for (nint k = 0; k < _width; k += T.Count)
                    T.MultiplyAdd(T.Load(_shared + k), T.Load(x + k), T.Load(slopes + k)).Store(_residual + k);
                features.AddCombination<T>(_residual, _cells.Use.Weight, tile.Z);
                var gain = Iterate<T>(features, tile, move, shifts, gains);
                if (_isQuadratic)
                    return before - gain;

                for (var length = 1.0; length > RowSolver.ShortestStep; length /= 2)
                {
                    for (var e = 0; e < height; e += T.Count)
                        T.MultiplyAdd(T.All(length), T.Load(shifts + e), T.Load(first + e)).Store(tile.Z + e);
                    tile.Pad(count);
                    _cells.Use.Term.Loss.Apply(tile, Expansion.Value);
                    var after = _cells.Use.Weight * VectorKernels.Sum<T>(tile.Sums, height)
                        + Shared<T>(x, slopes, move, length);
                    if (!RowSolver.HasGained(before, after))
                        continue;
                    for (nint k = 0; k < _width; k += T.Count)
                        (T.All(length) * T.Load(move + k)).Store(move + k);
                    return after;
                }
                new Span<double>(move, (int)_width).Clear();
                return before;
            }
        }

        /// <summary>What all but the cells cost at x + length × move.</summary>
        [MethodImpl(Simd.Inline)]
        private double Shared<T>(double* x, double* slopes, double* move, double length)
            where T : struct, ISimd<T>
        {
            var sum = default(T);
            for (nint k = 0; k < _width; k += T.Count)
            {
                var at = length == 0 ? T.Load(x + k) : T.MultiplyAdd(T.All(length), T.Load(move + k), T.Load(x + k));
                sum = T.MultiplyAdd(at, T.MultiplyAdd(T.All(0.5) * T.Load(_shared + k), at, T.Load(slopes + k)), sum);
            }
            return sum.Sum();
        }

        /// <summary>
        /// Conjugate gradients on the row's quadratic model, whose gradient is in the residual. Writes the step and
        /// how far it shifts each prediction, and returns what the model gains.
        /// </summary>
        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private double Iterate<T>(in ListedRows features, in Tile tile, double* move, double* shifts, double* gains)
            where T : struct, ISimd<T>
        {
            var weight = _cells.Use.Weight;
            nint height = tile.Height, width = _width;
            double* along = shifts + height, bent = along + height, second = tile.Second;
            double* shared = _shared, inverse = _inverse, residual = _residual, direction = _direction;
            var curvature = T.All(weight * VectorKernels.Sum<T>(second, tile.Height));
            for (nint k = 0; k < width; k += T.Count)
            {
                var diagonal = T.MultiplyAdd(curvature, T.Load(_average + k), T.Load(shared + k));
                T.InverseAbove(diagonal, T.All(Tolerance.MinPivot)).Store(inverse + k);
                default(T).Store(move + k);
                default(T).Store(direction + k);
            }
            for (nint e = 0; e < height; e += T.Count)
            {
                default(T).Store(shifts + e);
                default(T).Store(along + e);
            }

            double gain = 0, last = double.PositiveInfinity, enough = 0;
            for (var iteration = 1; ; iteration++)
            {
                var squares = default(T);
                for (nint k = 0; k < width; k += T.Count)
                    squares = T.MultiplyAdd(T.Load(residual + k) * T.Load(inverse + k), T.Load(residual + k), squares);
                var size = squares.Sum();
                if (!(size > enough))
                    return gain;
                enough = iteration == 1 ? Forcing * size : enough;

                var kept = T.All(size / last);
                T sharedBend = default, ownBend = default;
                for (nint k = 0; k < width; k += T.Count)
                {
                    var d = kept * T.Load(direction + k) - T.Load(inverse + k) * T.Load(residual + k);
                    d.Store(direction + k);
                    sharedBend = T.MultiplyAdd(T.Load(shared + k) * d, d, sharedBend);
                }
                features.Multiply<T>(direction, along);
                for (nint e = 0; e < height; e += T.Count)
                {
                    var pull = T.Load(second + e) * T.Load(along + e);
                    pull.Store(bent + e);
                    ownBend = T.MultiplyAdd(pull, T.Load(along + e), ownBend);
                }
                var length = size / T.MultiplyAdd(T.All(weight), ownBend, sharedBend).Sum();
                if (!double.IsFinite(length) || length < 0)
                    return gain;

                gain += length * size / 2;
                if (gains is not null)
                    gains[iteration - 1] += length * size / 2;
                for (nint k = 0; k < width; k += T.Count)
                {
                    var step = T.All(length) * T.Load(direction + k);
                    (T.Load(move + k) + step).Store(move + k);
                    T.MultiplyAdd(T.Load(shared + k), step, T.Load(residual + k)).Store(residual + k);
                }
                if (!_isQuadratic)
                    VectorKernels.AddScaled<T>(shifts, length, along, height);
                if (iteration == (gains is null ? _iterations : MaxIterations))
                    return gain;
                features.AddCombination<T>(residual, weight * length, bent);
                last = size;
            }
        }
    }
}
