using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>The partials of a <see cref="DistanceTerm"/>, pair by pair.</summary>
internal readonly struct DistancePartials(DistanceTerm term, Workspace workspace, Partials partials)
{
    [MethodImpl(Simd.Hot)]
    public void Give()
    {
        var distances = Distances.Of(term, workspace);
        var squares = distances.Squares;
        var pairings = term.Pairings.Items;
        for (var e = 0; e < pairings.Length && !partials.IsFull; e++)
        {
            var (share, pointPlace, centrePlace, coefficient) = pairings[e];
            var slots = term.Centres[centrePlace];
            var point = term.Points.Matrix.ColumnRange(pointPlace, 1).Span;
            var centre = distances.Centres.ColumnRange(centrePlace, 1).Span;
            var twice = 2 * coefficient * workspace.Values[share];
            partials.First(term.Result, share, coefficient * squares[e]);

            // Most shares are 0, and such a pair adds nothing to the sizes of its centre's terms.
            if (partials.IsMeasuring && twice == 0)
                continue;
            Deadline.PollItems(slots.Rows);
            if (partials.Mode == PartialsMode.ValueSizes)
                partials.Sizes[term.Result] += Math.Abs(twice) * Math.Sqrt(squares[e] * Vectors.Dot(centre, centre));
            else if (partials.IsMeasuring)
                Measure(slots, point, centre, twice);
            for (var j = 0; !partials.IsMeasuring && j < slots.Rows; j++)
            {
                partials.First(term.Result, slots[j, 0], twice * (centre[j] - point[j]));
                partials.Second(term.Result, slots[j, 0], twice, term.ShareBlocks);
                partials.Second(term.Result, share, slots[j, 0], 2 * coefficient * (centre[j] - point[j]), term.CentreBlocks);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Measure(View slots, ReadOnlySpan<double> point, ReadOnlySpan<double> centre, double twice)
    {
        var adjoint = workspace.Adjoints[term.Result];
        var backward = partials.Backward;
        var outer = backward[term.Result];
        var inner = partials.InnerShare * Math.Abs(adjoint);
        var isCurvature = partials.Mode == PartialsMode.Curvature;
        for (var j = 0; j < slots.Rows; j++)
        {
            var derivative = Math.Abs(twice * (centre[j] - point[j]));
            backward[slots[j, 0]] += isCurvature
                ? twice * adjoint + outer * derivative * derivative
                : (outer + inner) * derivative + inner * Math.Abs(twice * centre[j]);
        }
    }
}
