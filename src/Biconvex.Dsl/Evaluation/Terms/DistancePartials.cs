using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>The partials of a <see cref="DistanceTerm"/>, pair by pair.</summary>
internal readonly struct DistancePartials(DistanceTerm term, Workspace workspace, Partials partials)
{
    private const int MaxParts = 4;

    [MethodImpl(Simd.Hot)]
    public void Give()
    {
        var distances = Distances.Of(term, workspace);
        var squares = distances.Squares;
        var pairings = term.Pairings.Items;
        var (ofCentre, ofPoint) = term.Slopes;
        for (var e = 0; e < pairings.Length && !partials.IsFull; e++)
        {
            var (share, pointPlace, centrePlace, coefficient) = pairings[e];
            var slots = term.Centres[centrePlace];
            var point = term.Points.Matrix.ColumnRange(pointPlace, 1).Span;
            var centre = distances.Centres.ColumnRange(centrePlace, 1).Span;
            var weight = coefficient * workspace.Values[share];
            partials.First(term.Result, share, coefficient * squares[e]);

            // Most shares are 0, and such a pair adds nothing to the sizes of its centre's terms.
            if (partials.IsMeasuring && weight == 0)
                continue;
            Deadline.PollItems(slots.Rows);
            if (partials.Mode == PartialsMode.ValueSizes)
                partials.Sizes[term.Result] += Math.Abs(ofPoint * weight) * Math.Sqrt(
                    (term.IsInner ? term.Points.Norms[pointPlace] : squares[e]) * distances.CentreNorms[centrePlace]);
            for (var j = 0; !partials.IsMeasuring && j < slots.Rows; j++)
            {
                var slope = ofCentre * centre[j] + ofPoint * point[j];
                partials.First(term.Result, slots[j, 0], weight * slope);
                if (!term.IsInner)
                    partials.Second(term.Result, slots[j, 0], ofCentre * weight, term.ShareBlocks);
                partials.Second(term.Result, share, slots[j, 0], coefficient * slope, term.CentreBlocks);
            }
        }
        if (partials.Mode is not (PartialsMode.GradientSizes or PartialsMode.Curvature))
            return;
        var centres = distances.Centres;
        var parts = WorkerPool.Parts((long)pairings.Length * centres.Rows, MaxParts);
        var sums = Scratchpad<DistancePartials>.StridedMatrix(centres.Rows, parts * centres.Columns);
        Entrywise.Clear(sums);
        WorkerPool.Run(new CentreSizes(term, workspace, partials, centres, sums, parts), parts, workspace.Threads);
        for (var part = 1; part < parts; part++)
            Entrywise.AddScaled(
                sums.ColumnRange(0, centres.Columns), 1, sums.ColumnRange(part * centres.Columns, centres.Columns));
        foreach (var (k, slots) in term.Centres.Index())
            Entrywise.AddScaled(slots.In(partials.Backward), 1, sums.ColumnRange(k, 1).RowRange(0, slots.Rows));
    }

    /// <summary>Adds up what each pair gives to the sizes, or the curvatures, of its centre.</summary>
    private readonly unsafe struct CentreSizes(
        DistanceTerm term, Workspace workspace, Partials partials, StridedMatrix centres, StridedMatrix sums, int parts)
        : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            nint length = centres.Rows;
            var whole = length & -T.Count;
            var (start, count) = WorkerPool.Share(part, parts, term.Pairings.Count);
            fixed (double* points = term.Points.Matrix, from = centres,
                into = sums.ColumnRange(part * centres.Columns, 1))
            {
                foreach (var (share, point, centre, coefficient) in term.Pairings.Items.Slice(start, count))
                {
                    var weight = coefficient * workspace.Values[share];
                    if (weight == 0)
                        continue;
                    Add<T>(points + point * length, from + centre * length, into + centre * length, weight, 0, whole);
                    Add<SimdScalar>(
                        points + point * length, from + centre * length, into + centre * length, weight, whole, length);
                }
            }
        }

        [MethodImpl(Simd.Inline)]
        private void Add<T>(double* point, double* centre, double* into, double weight, nint start, nint end)
            where T : struct, ISimd<T>
        {
            var adjoint = workspace.Adjoints[term.Result];
            var outer = T.All(partials.Backward[term.Result]);
            var inner = T.All(partials.InnerShare * Math.Abs(adjoint));
            var isCurvature = partials.Mode == PartialsMode.Curvature;
            var (ofCentre, ofPoint) = term.Slopes;
            for (var j = start; j < end; j += T.Count)
            {
                var pull = T.All(ofCentre * weight) * T.Load(centre + j);
                var derivative = T.Abs(pull + T.All(ofPoint * weight) * T.Load(point + j));
                var size = isCurvature
                    ? T.All(ofCentre * weight * adjoint) + outer * derivative * derivative
                    : (outer + inner) * derivative + inner * T.Abs(pull);
                (T.Load(into + j) + size).Store(into + j);
            }
        }
    }
}
