using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Global.Factorable;

/// <summary>A range for each column. Every narrowing is rounded outwards, so that no point is lost.</summary>
internal sealed class Box(double[] lower, double[] upper)
{
    /// <summary>The share of its terms by which a computed limit is widened: some hundreds of roundings.</summary>
    public const double Rounding = 1e-13;

    /// <summary>A limit beyond this counts as none, since no linear program could be solved with it.</summary>
    public const double Huge = 1e20;

    /// <summary>A narrowing is worth passing on if it takes this share of the range.</summary>
    private const double Notable = 0.02;

    public double[] Lower { get; } = lower;

    public double[] Upper { get; } = upper;

    /// <summary>Whether some range has been narrowed to nothing.</summary>
    public bool IsEmpty { get; set; }

    /// <summary>The columns that were notably narrowed since this was last cleared.</summary>
    public List<int> Narrowed { get; } = [];

    public double Width(int column) => Upper[column] - Lower[column];

    public bool IsBounded(int column) => double.IsFinite(Width(column));

    public double Clamp(int column, double value) => Math.Min(Math.Max(value, Lower[column]), Upper[column]);

    public Box Clone() => new([.. Lower], [.. Upper]) { IsEmpty = IsEmpty };

    /// <summary>A copy with so many more columns, which have no limits.</summary>
    public Box WithFreeColumns(int count)
    {
        var ends = Enumerable.Repeat(double.PositiveInfinity, count);
        return new([.. Lower, .. ends.Select(end => -end)], [.. Upper, .. ends]) { IsEmpty = IsEmpty };
    }

    /// <summary>Keeps a multiple of a column within limits.</summary>
    public void Narrow(Entry term, double lower, double upper)
    {
        var first = lower / term.Coefficient;
        var last = upper / term.Coefficient;
        Narrow(term.Column, term.Coefficient > 0 ? first : last, term.Coefficient > 0 ? last : first);
    }

    /// <summary>Intersects a range with another. A limit that is NaN says nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Narrow(int column, double lower, double upper)
    {
        var oldLower = Lower[column];
        var oldUpper = Upper[column];
        if (!(lower > oldLower || upper < oldUpper))
            return;
        lower = lower > -Huge ? Math.Min(lower - Rounding * Math.Abs(Math.Min(lower, Huge)), Huge) : oldLower;
        upper = upper < Huge ? Math.Max(upper + Rounding * Math.Abs(Math.Max(upper, -Huge)), -Huge) : oldUpper;
        lower = lower > oldLower ? lower : oldLower;
        upper = upper < oldUpper ? upper : oldUpper;
        if (lower > upper)
        {
            IsEmpty = true;
            return;
        }
        Lower[column] = lower;
        Upper[column] = upper;
        var width = oldUpper - oldLower;
        var size = Math.Min(Math.Abs(oldLower), Math.Abs(oldUpper));
        var step = double.IsFinite(width) ? Notable * width + 1e3 * Rounding * size : Math.Min(size, Huge);
        if (lower - oldLower > step || oldUpper - upper > step)
            Narrowed.Add(column);
    }
}
