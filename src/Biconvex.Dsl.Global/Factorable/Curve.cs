namespace Biconvex.Dsl.Global.Factorable;

/// <summary>A convex function of scale × column + shift. It lies above its tangents and below its secant.</summary>
internal sealed class Curve(int result, int argument, double scale, double shift, ScalarFunction function)
    : Operation(result, argument)
{
    /// <summary>A steeper or higher tangent would drown the other rows of a linear program.</summary>
    private const double Steepest = 1e9;

    /// <summary>Enough halvings to cross the range of doubles that a model uses.</summary>
    private const int MaxSteps = 64;

    public int Argument { get; } = argument;

    /// <summary>Whether it is the plain square of its column.</summary>
    public bool IsSquare => ReferenceEquals(function, ScalarFunction.Square) && scale == 1 && shift == 0;

    public override double Value(ReadOnlySpan<double> columns) => function.Value(Inner(columns[Argument]));

    public override void Propagate(Box box)
    {
        NarrowInner(box, function.From, double.PositiveInfinity);
        var (from, to) = InnerRange(box);
        var least = function.Value(Math.Clamp(function.Lowest, from, to));
        box.Narrow(Result, least, Math.Max(function.Value(from), function.Value(to)));
        if (box.IsEmpty)
            return;
        var ceiling = box.Upper[Result];
        NarrowInner(box, Descend(from, to, ceiling), Descend(to, from, ceiling));

        // An end that lies below the result's range gives way, as far as the secant allows.
        (from, to) = InnerRange(box);
        var atFrom = function.Value(from);
        var atTo = function.Value(to);
        var floor = box.Lower[Result];
        floor -= Box.Rounding * (Math.Abs(floor) + Math.Abs(atFrom) + Math.Abs(atTo));
        var crossing = from + (to - from) * ((floor - atFrom) / (atTo - atFrom));
        var slack = Box.Rounding * (Math.Abs(from) + Math.Abs(to));
        if (double.IsFinite(crossing) && atFrom < floor != atTo < floor)
            NarrowInner(box, atFrom < floor ? crossing - slack : from, atTo < floor ? crossing + slack : to);
    }

    public override LinearRow? Tangent(ReadOnlySpan<double> columns, Box box) => TangentAt(columns[Argument], box);

    /// <summary>The tangent at a value of the column, or nearer to where the function is tame.</summary>
    public LinearRow? TangentAt(double x, Box box)
    {
        var (from, to) = InnerRange(box);
        var at = Math.Clamp(Inner(x), from, to);
        var tame = Math.Clamp(1, from, to);
        if (at == function.From)
            at += 1e-6 * Math.Min(to - from, 1);
        for (var step = 0; step < MaxSteps && double.IsFinite(at); step++)
        {
            var slope = function.Slope(at);
            if (Math.Abs(slope) <= Steepest * Math.Max(1, Math.Abs(function.Slope(tame))) && double.IsFinite(slope))
                return Line(at, function.Value(at), slope, isFloor: true);
            at = at > 0 && tame > 0 && at < tame ? Math.Min(tame, 4 * at) : (at + tame) / 2;
        }
        return null;
    }

    /// <summary>Null where an end of the range, or the value there, is not finite.</summary>
    public LinearRow? Secant(Box box)
    {
        var (from, to) = InnerRange(box);
        var atFrom = function.Value(from);
        var atTo = function.Value(to);
        var slope = (atTo - atFrom) / (to - from);
        return Math.Abs(atFrom) + Math.Abs(atTo) < Box.Huge && double.IsFinite(slope + to - from)
            ? Line(from, atFrom + Box.Rounding * Math.Abs(atTo), slope, isFloor: false)
            : null;
    }

    private double Inner(double x) => Math.Max(scale * x + shift, function.From);

    /// <summary>The range of the function's own argument.</summary>
    private (double From, double To) InnerRange(Box box)
    {
        var first = Inner(box.Lower[Argument]);
        var last = Inner(box.Upper[Argument]);
        var slack = 1e-2 * Box.Rounding * Math.Abs(shift);
        return (Math.Max(Math.Min(first, last) - slack, function.From), Math.Max(first, last) + slack);
    }

    private void NarrowInner(Box box, double from, double to)
    {
        var slack = Box.Rounding * Math.Abs(shift);
        box.Narrow(new Entry(Argument, scale), from - shift - slack, to - shift + slack);
    }

    /// <summary>
    /// Moves an end towards the other while the function is above a ceiling. Newton's steps follow tangents, which lie
    /// below the function, so none passes a point that is under the ceiling.
    /// </summary>
    private double Descend(double end, double other, double ceiling)
    {
        var inwards = Math.Sign(other.CompareTo(end));
        var at = end;
        if (!double.IsFinite(function.Value(end) + function.Slope(end)) && double.IsFinite(ceiling))
            at = PointAbove(end, other, ceiling);
        for (var step = 0; step < MaxSteps; step++)
        {
            var value = function.Value(at);
            var slope = function.Slope(at);
            var excess = value - ceiling - Box.Rounding * (Math.Abs(value) + Math.Abs(at * slope));
            if (!(excess > 1e-6 * Math.Abs(ceiling) && slope * inwards < 0 && double.IsFinite(excess / slope)))
                break;
            end = at -= excess / slope;
        }
        return end;
    }

    /// <summary>Looks towards an end where the function is not finite for a point above the ceiling.</summary>
    private double PointAbove(double end, double other, double ceiling)
    {
        var start = Math.Clamp(1, Math.Min(end, other), Math.Max(end, other));
        var at = start;
        for (var step = 0; step < MaxSteps; step++)
        {
            if (function.Value(at) > ceiling && function.Slope(at) * (end - at) > 0)
                return at;
            var stride = Math.ScaleB(Math.Max(1, Math.Abs(start)), step);
            at += Math.CopySign(Math.Min(stride, Math.Abs(end - at) / 2), end - at);
        }
        return double.NaN;
    }

    private LinearRow? Line(double at, double value, double slope, bool isFloor)
    {
        var limit = value + slope * (shift - at);
        var slack = 1e-2 * Box.Rounding * (Math.Abs(value) + Math.Abs(slope) * (Math.Abs(shift) + Math.Abs(at)));
        Entry[] entries = slope == 0 ? [new(Result, 1)] : [new(Argument, -slope * scale), new(Result, 1)];
        return !(Math.Abs(limit) < Box.Huge) ? null
            : isFloor ? new(entries, limit - slack, double.PositiveInfinity)
            : new(entries, double.NegativeInfinity, limit + slack);
    }
}
