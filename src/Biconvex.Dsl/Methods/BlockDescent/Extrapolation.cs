using System.Numerics;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Successive over-relaxation: carries each block on past its minimiser, by a share of the step that took it there. A
/// share below 1 cannot raise a quadratic. It follows the best share by Young's theory of two blocks, given the rate at
/// which sweeps are converging, as in Hageman and Young, "Applied Iterative Methods", chapter 9.
/// </summary>
/// <param name="structure">The bounds and sets.</param>
/// <param name="point">What is moved.</param>
/// <param name="keepsOffZero">Whether a loss may be undefined where a product of factors vanishes.</param>
internal sealed class Extrapolation(ProximableStructure structure, double[] point, bool keepsOffZero)
{
    /// <summary>What a positive variable then keeps of its value.</summary>
    private const double KeptShare = 0.1;

    /// <summary>
    /// The share starts higher for two blocks of free least squares, where Young's theory holds best.
    /// </summary>
    private const double FirstShare = 0.3, FirstShareOfLinearPair = 0.5, MaxShare = 0.9;

    /// <summary>After a sweep, the share goes this part of the way to its estimate, which is rough.</summary>
    private const double Trust = 0.3;

    /// <summary>
    /// Above its best value the share is itself the rate, and nothing tells by how much. So within this factor of the
    /// rate it is eased by that one.
    /// </summary>
    private const double Closeness = 1.1, Easing = 0.9;

    /// <summary>What is left of the share after a sweep that loses.</summary>
    private const double Cut = 2.0 / 3;

    private readonly double[] _starts = LargeArrays.Blank<double>(structure.Lower.Length);
    private readonly GroupProx _prox = new(structure);
    private readonly bool?[] _hasEvenBounds =
        new bool?[structure.Blocks.Length == 0 ? 0 : structure.Blocks[^1].Number + 1];
    private double _lastGain;

    public double Share { get; private set; }

    /// <summary>Where each block's latest visit began, or its next will.</summary>
    public double[] Starts => _starts;

    public void Begin(bool isLinearPair = false)
    {
        point.AsSpan(0, _starts.Length).CopyTo(_starts);
        Share = isLinearPair ? FirstShareOfLinearPair : FirstShare;
        _lastGain = double.PositiveInfinity;
    }

    /// <summary>Adapts the share to what a sweep gained.</summary>
    public void Judge(double gain, bool wasPlain, bool hasLost)
    {
        // A gain is quadratic in the error.
        var rate = Math.Sqrt(gain / _lastGain);
        _lastGain = gain;
        if (wasPlain)
            return;
        if (hasLost)
            Share *= Cut;
        else if (rate <= Closeness * Share)
            Share *= Easing;
        else if (rate > 0)
            Share = Math.Min(Share + Trust * (BestShare(rate) - Share), MaxShare);
    }

    /// <summary>
    /// Moves a block on from its minimiser by a share of its step, within its sets, and keeping its zeros. Returns the
    /// square of that step's length relative to the block's.
    /// </summary>
    public double Advance(ProximableBlock block, double share)
    {
        var change = Advance(
            block.Range,
            share,
            _hasEvenBounds[block.Number] ??= structure.Lower.Over(block.Range).IsEven()
                && structure.Upper.Over(block.Range).IsEven());
        if (share == 0 || block.Groups.Length == 0)
            return change;
        foreach (var group in block.Groups)
            _prox.Project(group, point);
        point.Over(block.Range).CopyTo(_starts.Over(block.Range));
        return change;
    }

    /// <summary>The rate λ and the factor ω give the rate μ of Jacobi's method, by (λ + ω − 1)² = λ ω² μ².</summary>
    private double BestShare(double rate)
    {
        var jacobi = Math.Min(rate < 1 ? (rate + Share) / ((1 + Share) * Math.Sqrt(rate)) : 1, 1);
        return 2 / (1 + Math.Sqrt(1 - jacobi * jacobi)) - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Advance(Extent range, double share, bool hasEvenBounds)
    {
        Span<Vector<double>> xs = point.Over(range).Registers(), olds = _starts.Over(range).Registers();
        Span<Vector<double>> lowers = structure.Lower.Over(range).Registers();
        Span<Vector<double>> uppers = structure.Upper.Over(range).Registers();

        // Even bounds are read from their first vector alone, which halves the memory traffic.
        var moves = Vector<double>.Zero;
        var sizes = Vector<double>.Zero;
        var spread = hasEvenBounds ? 0 : -1;
        for (var i = 0; i < xs.Length; i++)
        {
            var x = xs[i];
            var move = xs[i] - olds[i];
            moves = moves + move * move;
            sizes = sizes + x * x;
            var moved = x + share * move;
            if (keepsOffZero)
                moved = Vector.ConditionalSelect(
                    Vector.GreaterThan(x, Vector<double>.Zero), Vector.MaxNative(moved, KeptShare * x), moved);
            olds[i] = xs[i] = Vector.AndNot(
                Vector.ClampNative(moved, lowers[i & spread], uppers[i & spread]),
                Vector.Equals<double>(x, Vector<double>.Zero));
        }
        var length = Vector.Sum(moves);
        var size = Vector.Sum(sizes);
        for (var j = range.Start + xs.Length * Vector<double>.Count; j < range.End; j++)
        {
            var x = point[j];
            var move = x - _starts[j];
            length = length + move * move;
            size = size + x * x;
            var moved = keepsOffZero && x > 0 ? Math.Max(x + share * move, KeptShare * x) : x + share * move;
            _starts[j] = point[j] = x == 0 ? 0 : Math.Clamp(moved, structure.Lower[j], structure.Upper[j]);
        }
        return length == 0 ? 0 : length / Math.Max(size, length);
    }
}
