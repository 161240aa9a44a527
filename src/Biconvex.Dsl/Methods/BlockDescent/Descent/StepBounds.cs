using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The bounds for one step. They are drawn in for variables that must not land on a bound, as x log x is infinitely
/// steep at 0.
/// </summary>
internal sealed class StepBounds(ProximableStructure structure)
{
    /// <summary>The share of its distance from a bound that such a variable keeps, and the least distance.</summary>
    private const double Kept = 0.02, MinGap = 1e-100;

    private bool[]? _isSteep;

    public double[] Lower { get; private set; } = structure.Lower;

    public double[] Upper { get; private set; } = structure.Upper;

    public bool HasSteepEdges { get; private set; }

    /// <summary>Changes whenever the bounds may have.</summary>
    public int Drawings { get; private set; }

    public void Reset()
    {
        Lower = structure.Lower;
        Upper = structure.Upper;
        _isSteep = null;
        HasSteepEdges = false;
    }

    /// <summary>
    /// Notes the variables that are on a bound with no finite gradient. Returns whether there are any.
    /// </summary>
    public bool MarkSteep(Extent range, double[] point, double[] gradient)
    {
        var found = false;
        for (var j = range.Start; j < range.End; j++)
        {
            if (!double.IsFinite(gradient[j])
                && structure.Lower[j] < structure.Upper[j]
                && (point[j] == structure.Lower[j] || point[j] == structure.Upper[j]))
                found = HasSteepEdges = Own()[j] = true;
        }
        return found;
    }

    /// <summary>Sets the bounds for a step from a point; a cautious step treats every variable as steep.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(Extent range, double[] point, bool isCautious, double kept = Kept)
    {
        if (_isSteep is null && !isCautious)
            return;
        var isSteep = Own();
        Drawings++;
        for (var j = range.Start; j < range.End; j++)
        {
            var lower = structure.Lower[j];
            var upper = structure.Upper[j];
            var x = point[j];
            var keepsOff = isCautious || isSteep[j];
            Lower[j] = keepsOff && double.IsFinite(lower)
                ? Math.Min(x, Math.Max(lower + Math.Max(kept * (x - lower), MinGap), Math.BitIncrement(lower)))
                : lower;
            Upper[j] = keepsOff && double.IsFinite(upper)
                ? Math.Max(x, Math.Min(upper - Math.Max(kept * (upper - x), MinGap), Math.BitDecrement(upper)))
                : upper;
        }
    }

    private bool[] Own()
    {
        if (_isSteep is null)
            (Lower, Upper, _isSteep) = ([.. Lower], [.. Upper], new bool[Lower.Length]);
        return _isSteep;
    }
}
