using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Carries each block on past its latest minimiser, in the direction in which it came. The share by which it does so
/// grows while sweeps gain and is cut when one loses, after Ang and Gillis, "Accelerating nonnegative matrix
/// factorization algorithms using extrapolation".
/// </summary>
/// <param name="structure">The bounds and sets.</param>
/// <param name="point">What is moved.</param>
/// <param name="keepsOffZero">Whether a loss may be undefined where a product of factors vanishes.</param>
internal sealed class Extrapolation(ProximableStructure structure, double[] point, bool keepsOffZero)
{
    /// <summary>What a positive variable then keeps of its value.</summary>
    private const double KeptShare = 0.1;

    private const double FirstShare = 0.3, Growth = 1.3, CeilingGrowth = 1.05, Cut = 1.5;

    private readonly double[] _minimisers = new double[structure.Lower.Length];
    private readonly GroupProx _prox = new(structure);
    private readonly bool?[] _hasEvenBounds =
        new bool?[structure.Blocks.Length == 0 ? 0 : structure.Blocks[^1].Number + 1];
    private double _ceiling, _lastShare;

    public double Share { get; private set; }

    /// <summary>Each block's latest.</summary>
    public double[] Minimisers => _minimisers;

    public void Begin()
    {
        point.AsSpan(0, _minimisers.Length).CopyTo(_minimisers);
        Share = FirstShare;
        _lastShare = FirstShare;
        _ceiling = 1;
    }

    /// <summary>Adapts the share to how a sweep went.</summary>
    public void Judge(bool hasGained) => (Share, _lastShare, _ceiling) = hasGained
        ? (Math.Min(Share * Growth, _ceiling), Share, Math.Min(_ceiling * CeilingGrowth, 1))
        : (Share / Cut, Share, _lastShare);

    /// <summary>
    /// Records a block's minimiser and moves the block on by a share of its last move, within its sets, and keeping its
    /// zeros. Returns the square of that move's length relative to the block's.
    /// </summary>
    public double Advance(ProximableBlock block, double share)
    {
        var change = Advance(
            block.Range,
            share,
            _hasEvenBounds[block.Number] ??= IsEven(structure.Lower.Over(block.Range))
                && IsEven(structure.Upper.Over(block.Range)));
        for (var j = block.Range.Start; keepsOffZero && j < block.Range.End; j++)
            point[j] = _minimisers[j] > 0 ? double.MaxNative(point[j], KeptShare * _minimisers[j]) : point[j];
        for (var g = 0; share > 0 && g < block.Groups.Length; g++)
            _prox.Project(block.Groups[g], point);
        return change;
    }

    private static bool IsEven(Span<double> bounds) =>
        MemoryMarshal.Cast<double, long>(bounds) is var bits && !bits.ContainsAnyExcept(bits[0]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Advance(Extent range, double share, bool hasEvenBounds)
    {
        Span<Vector<double>> xs = point.Over(range).Registers(), olds = _minimisers.Over(range).Registers();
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
            olds[i] = x;
            moves = moves + move * move;
            sizes = sizes + x * x;
            xs[i] = Vector.AndNot(
                Vector.ClampNative(x + share * move, lowers[i & spread], uppers[i & spread]),
                Vector.Equals<double>(x, Vector<double>.Zero));
        }
        var moved = Vector.Sum(moves);
        var size = Vector.Sum(sizes);
        for (var j = range.Start + xs.Length * Vector<double>.Count; j < range.End; j++)
        {
            var x = point[j];
            var move = point[j] - _minimisers[j];
            _minimisers[j] = x;
            moved = moved + move * move;
            size = size + x * x;
            point[j] = x == 0 ? 0 : Math.Clamp(x + share * move, structure.Lower[j], structure.Upper[j]);
        }
        return moved == 0 ? 0 : moved / Math.Max(size, moved);
    }
}
