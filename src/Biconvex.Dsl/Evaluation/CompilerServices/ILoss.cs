using System.ComponentModel;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// What one cell of a <see cref="LossTerm"/> costs, as a function of its prediction and its data. The generator writes
/// one for the user's own expression, and the just-in-time compiler fits the runtime's loop to it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface ILoss
{
    /// <summary>How many numbers each cell has. It is at least 1.</summary>
    static abstract int DataCount { get; }

    /// <summary>Whether the loss is defined for only some predictions, as a logarithm is.</summary>
    static virtual bool HasDomain => false;

    /// <summary>
    /// A column of data at whose zeros the loss is one and the same affine function of the prediction; −1 if none.
    /// </summary>
    static virtual int AffineAtZeroOf => -1;

    /// <summary>The loss, and its two derivatives in the prediction.</summary>
    static abstract Lanes Expand(Lanes z, LossData data, out Lanes first, out Lanes second);

    /// <summary>As <see cref="Expand"/>, with the curvature by which a Newton step is to go.</summary>
    static abstract Lanes Model(Lanes z, LossData data, out Lanes first, out Lanes second);
}

/// <summary>The data of as many cells as one register holds.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly unsafe ref struct LossData
{
    private readonly Lanes _first;
    private readonly double* _cells;
    private readonly nint _columnStride;

    [MethodImpl(Simd.Inline)]
    internal LossData(Lanes first, double* cells, nint columnStride)
    {
        _first = first;
        _cells = cells;
        _columnStride = columnStride;
    }

    /// <summary>One of their numbers.</summary>
    public Lanes this[int column]
    {
        [MethodImpl(Simd.Inline)]
        get => column == 0 ? _first : Lanes.Load(_cells + column * _columnStride);
    }
}
