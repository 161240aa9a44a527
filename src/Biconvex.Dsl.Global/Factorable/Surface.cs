using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Global.Factorable;

/// <summary>
/// A convex function of several numbers. It returns its value and writes a subgradient. It may first move the point, if
/// it has no finite subgradient there.
/// </summary>
internal delegate double ConvexFunction(Span<double> point, Span<double> subgradient);

/// <summary>
/// A convex function of affine forms, which is only held above its tangents. The generator's proof shows that a model
/// never gains by a greater value, so nothing is lost.
/// </summary>
/// <param name="result">Its column.</param>
/// <param name="forms">Its arguments.</param>
/// <param name="function">The function.</param>
/// <param name="exact">For a function of two that moves the point, its value at the point itself.</param>
internal sealed class Surface(int result, Affine[] forms, ConvexFunction function, Func<double, double, double>? exact)
    : Operation(result, [.. forms.SelectMany(form => form.Entries, (_, entry) => entry.Column).Distinct()])
{
    /// <summary>Up to so many arguments, every corner of their box is visited.</summary>
    private const int MaxForCorners = 4;

    /// <summary>So far along an axis, log Σeˣ is that one argument to the last digit.</summary>
    private const double Far = 64;

    public override double Value(ReadOnlySpan<double> columns) => ValueAt(At(columns));

    public override LinearRow? Tangent(ReadOnlySpan<double> columns, Box box) => TangentAt(At(columns));

    /// <summary>The tangents at zero and along each axis. For |x| and max, these are all there are.</summary>
    public IEnumerable<LinearRow> FirstTangents() =>
        Star(new double[forms.Length], [.. forms.Select(_ => Far)])
            .Append(new double[forms.Length])
            .Append([.. forms.Select(_ => 1.0)])
            .Select(TangentAt)
            .OfType<LinearRow>();

    /// <summary>A convex function is greatest at a vertex of any polytope that holds the box.</summary>
    public override void Propagate(Box box)
    {
        if (forms.Length > MaxForCorners && double.IsFinite(box.Upper[Result]))
            return;
        var ranges = Array.ConvertAll(forms, form => form.Range(box));
        if (Array.Exists(ranges, range => !double.IsFinite(range.Upper - range.Lower)))
            return;
        var vertices = forms.Length <= MaxForCorners
            ? Enumerable.Range(0, 1 << forms.Length)
                .Select(corner => ranges.Select((range, k) => (corner >> k & 1) == 0 ? range.Lower : range.Upper))
                .Select(Enumerable.ToArray)
            : Star(
                [.. ranges.Select(range => (range.Lower + range.Upper) / 2)],
                [.. ranges.Select(range => forms.Length * (range.Upper - range.Lower) / 2)]);
        var highest = vertices.Select(ValueAt).Aggregate(Math.Max);
        var size = ranges.Sum(range => Math.Abs(range.Lower) + Math.Abs(range.Upper));
        box.Narrow(Result, double.NegativeInfinity, highest + Box.Rounding * (Math.Abs(highest) + size));
    }

    /// <summary>The points at these distances from a centre, both ways along each axis.</summary>
    private static IEnumerable<double[]> Star(double[] centre, double[] distances)
    {
        for (var k = 0; k < 2 * centre.Length; k++)
        {
            double[] point = [.. centre];
            point[k / 2] += k % 2 == 0 ? distances[k / 2] : -distances[k / 2];
            yield return point;
        }
    }

    private double ValueAt(double[] point) =>
        exact?.Invoke(point[0], point[1]) ?? function(point, new double[point.Length]);

    private double[] At(ReadOnlySpan<double> columns)
    {
        var point = new double[forms.Length];
        for (var k = 0; k < point.Length; k++)
            point[k] = forms[k].At(columns);
        return point;
    }

    private LinearRow? TangentAt(double[] point)
    {
        Deadline.PollItems(16L * point.Length);
        var subgradient = new double[point.Length];
        var limit = function(point, subgradient);
        var size = Math.Abs(limit);
        List<Affine> terms = [Affine.Of(Result)];
        for (var k = 0; k < point.Length; k++)
        {
            limit -= subgradient[k] * point[k];
            size += Math.Abs(subgradient[k] * point[k]);
            terms.Add(-subgradient[k] * forms[k]);
        }

        // Most of these functions are homogeneous, and their tangents pass exactly through zero.
        limit = limit >= 0 && limit <= Box.Rounding * size ? 0 : limit - Box.Rounding * size;
        return size < Box.Huge ? LinearRow.Of(Affine.Sum(terms), limit, double.PositiveInfinity) : null;
    }
}
