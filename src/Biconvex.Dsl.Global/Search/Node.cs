using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Relaxing;

namespace Biconvex.Dsl.Global.Search;

/// <summary>A place to cut a box in two.</summary>
/// <param name="Column">Whose range is cut.</param>
/// <param name="At">Where.</param>
/// <param name="Error">By how much the relaxation missed the operations that read the column.</param>
internal readonly record struct Split(int Column, double At, double Error)
{
    /// <summary>A copy of one side of a box.</summary>
    public Box Half(Box box, bool isUpper)
    {
        var half = box.Clone();
        (isUpper ? half.Lower : half.Upper)[Column] = half.Clamp(Column, At);
        half.Narrowed.Add(Column);
        return half;
    }
}

/// <summary>A box that has yet to be searched: one side of its parent's, which it shares with its sibling.</summary>
/// <param name="Box">The parent's box, or the whole one at the root.</param>
/// <param name="Start">Where the parent's relaxation ended.</param>
/// <param name="Depth">0 at the root, which has no split.</param>
/// <param name="Split">How the parent was cut.</param>
/// <param name="IsUpper">Which side this is.</param>
internal sealed record Node(Box Box, WarmStart Start, int Depth = 0, Split Split = default, bool IsUpper = false)
{
    /// <summary>No point in it is better than this, unless the incumbent is better still. It only rises.</summary>
    public double Bound { get; set; } = double.NegativeInfinity;

    /// <summary>About how much memory it keeps alive, if its sibling is gone.</summary>
    public long Bytes => 300 + 20L * Box.Lower.Length + Start.Cuts.Sum(cut => 80L + 16 * cut.Entries.Length);
}
