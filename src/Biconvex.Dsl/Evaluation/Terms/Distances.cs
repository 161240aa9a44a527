using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// A point and a centre of a <see cref="DistanceTerm"/>, by their places in its tables, and the slot of their share.
/// </summary>
internal readonly record struct Pairing(int Share, int Point, int Centre, int Length, double Coefficient);

/// <summary>
/// The squared distances of a <see cref="DistanceTerm"/> at the point last evaluated, for one workspace.
/// </summary>
internal sealed unsafe class Distances
{
    private double[] _squares = [], _centres = [], _pulls = [];

    [MethodImpl(Simd.Hot)]
    public double Evaluate(DistanceTerm term, Workspace workspace, ulong changed)
    {
        var pairings = term.Pairings.Items;
        if ((changed & term.CentreBlocks) != 0 || _squares.Length < pairings.Length)
            Measure(term, workspace);
        var values = workspace.Values;
        var sum = 0.0;
        for (var e = 0; e < pairings.Length; e++)
            sum += pairings[e].Coefficient * values[pairings[e].Share] * _squares[e];
        return sum;
    }

    [MethodImpl(Simd.Hot)]
    public void Pullback(DistanceTerm term, Workspace workspace, double weight, ulong blocks)
    {
        var pairings = term.Pairings.Items;
        var adjoints = workspace.Adjoints;
        for (var e = 0; (blocks & term.ShareBlocks) != 0 && e < pairings.Length; e++)
            adjoints[pairings[e].Share] += weight * pairings[e].Coefficient * _squares[e];
        if ((blocks & term.CentreBlocks) == 0)
            return;
        var slots = term.CentreSlots.Items;
        Entrywise.Clear(StridedMatrix.In(ref _pulls, slots.Length, 1));
        WorkerPool.Run(new Pulls(this, term, workspace.Values), 1, 1);
        for (var j = 0; j < slots.Length; j++)
            adjoints[slots[j]] += 2 * weight * _pulls[j];
    }

    [MethodImpl(Simd.Hot)]
    public void Linearize(DistanceTerm term, Workspace workspace, Partials partials)
    {
        if (_squares.Length < term.Pairings.Count)
            Measure(term, workspace);
        if (partials.IsMeasuring)
        {
            PropagateSizes(term, workspace, partials);
            return;
        }
        var pairings = term.Pairings.Items;
        var points = term.Points.Items;
        var slots = term.CentreSlots.Items;
        for (var e = 0; e < pairings.Length && !partials.IsFull; e++)
        {
            var (share, point, centre, length, coefficient) = pairings[e];
            var value = workspace.Values[share];
            partials.First(term.Result, share, coefficient * _squares[e]);
            for (var j = 0; j < length; j++)
            {
                var slot = slots[centre + j];
                var derivative = 2 * coefficient * (_centres[centre + j] - points[point + j]);
                partials.First(term.Result, slot, value * derivative);
                partials.Second(term.Result, slot, 2 * coefficient * value, term.ShareBlocks);
                partials.Second(term.Result, share, slot, derivative, term.CentreBlocks);
            }
        }
    }

    /// <summary>Most shares are 0, and such a pair adds nothing to the sizes of its centre's terms.</summary>
    [MethodImpl(Simd.Hot)]
    private void PropagateSizes(DistanceTerm term, Workspace workspace, Partials partials)
    {
        var mode = partials.Mode;
        var adjoint = workspace.Adjoints[term.Result];
        var outer = mode == PartialsMode.ValueSizes ? 0 : partials.Backward[term.Result];
        var inner = partials.InnerShare * Math.Abs(adjoint);
        var pairings = term.Pairings.Items;
        var points = term.Points.Items;
        var slots = term.CentreSlots.Items;
        var centres = _centres;
        var backward = partials.Backward;
        for (var e = 0; e < pairings.Length; e++)
        {
            var (share, point, centre, length, coefficient) = pairings[e];
            var twice = 2 * coefficient * workspace.Values[share];
            partials.First(term.Result, share, coefficient * _squares[e]);
            if (twice == 0)
                continue;
            if (mode == PartialsMode.ValueSizes)
            {
                var vector = new StridedMatrix(centres, centre, length, 1, 1, 0);
                partials.Sizes[term.Result] += Math.Abs(twice) * Math.Sqrt(_squares[e] * Entrywise.Dot(vector, vector));
                continue;
            }
            for (var j = 0; j < length; j++)
            {
                var derivative = Math.Abs(twice * (centres[centre + j] - points[point + j]));
                backward[slots[centre + j]] += mode == PartialsMode.Curvature
                    ? twice * adjoint + outer * derivative * derivative
                    : (outer + inner) * derivative + inner * Math.Abs(twice * centres[centre + j]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Measure(DistanceTerm term, Workspace workspace)
    {
        var slots = term.CentreSlots.Items;
        StridedMatrix.In(ref _centres, slots.Length, 1);
        StridedMatrix.In(ref _squares, term.Pairings.Count, 1);
        for (var j = 0; j < slots.Length; j++)
            _centres[j] = workspace.Values[slots[j]];
        var parts = WorkerPool.Parts(term.Work, term.Pairings.Count);
        WorkerPool.Run(new Squares(this, term, parts), parts, workspace.Threads);
    }

    private readonly struct Squares(Distances distances, DistanceTerm term, int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var pairings = term.Pairings.Items;
            var (start, count) = WorkerPool.Share(part, parts, pairings.Length);
            var squares = distances._squares;
            fixed (double* points = term.Points.Items, centres = distances._centres)
            {
                for (var e = start; e < start + count; e++)
                {
                    double* point = points + pairings[e].Point, centre = centres + pairings[e].Centre;
                    nint j = 0, length = pairings[e].Length;
                    var sums = default(T);
                    for (; j + T.Count <= length; j += T.Count)
                    {
                        var gap = T.Load(centre + j) - T.Load(point + j);
                        sums = T.MultiplyAdd(gap, gap, sums);
                    }
                    var sum = j == 0 ? 0 : sums.Sum();
                    for (; j < length; j++)
                        sum += (centre[j] - point[j]) * (centre[j] - point[j]);
                    squares[e] = sum;
                }
            }
        }
    }

    /// <summary>Half the gradient in the centres.</summary>
    private readonly struct Pulls(Distances distances, DistanceTerm term, double[] values) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            fixed (double* points = term.Points.Items, centres = distances._centres, pulls = distances._pulls)
            {
                foreach (ref readonly var pairing in term.Pairings.Items)
                {
                    var weight = pairing.Coefficient * values[pairing.Share];
                    double* point = points + pairing.Point;
                    double* centre = centres + pairing.Centre;
                    double* pull = pulls + pairing.Centre;
                    nint j = 0, length = weight == 0 ? 0 : pairing.Length;
                    for (; j + T.Count <= length; j += T.Count)
                        T.MultiplyAdd(T.All(weight), T.Load(centre + j) - T.Load(point + j), T.Load(pull + j))
                            .Store(pull + j);
                    for (; j < length; j++)
                        pull[j] += weight * (centre[j] - point[j]);
                }
            }
        }
    }
}
