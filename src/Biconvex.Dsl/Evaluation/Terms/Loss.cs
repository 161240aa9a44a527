using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>How much of a loss is wanted.</summary>
internal enum Expansion
{
    Value,

    /// <summary>The value and both derivatives.</summary>
    Exact,

    /// <summary>The value, the first derivative, and the curvature of a Newton step.</summary>
    Model,

    /// <summary>The same without the value.</summary>
    Step,
}

/// <summary>
/// Cells that stay in the cache while they go through a loss. Each plane holds one number of each cell, column by
/// column. A cell whose first datum is NaN is absent: it costs nothing, and its derivatives are 0.
/// </summary>
internal unsafe struct Tile(double* memory, int plane)
{
    /// <summary>How many planes come before those of the data.</summary>
    public const int WorkPlanes = 4;

    /// <summary>A multiple of the widest register.</summary>
    public int Height;

    public int Width;

    public readonly int Plane => plane;

    /// <summary>For each row, what its cells' losses are added to.</summary>
    public readonly double* Sums => memory;

    /// <summary>The predictions, which their first derivatives replace.</summary>
    public readonly double* Z => memory + plane;

    public readonly double* Second => memory + 2 * plane;

    /// <summary>The sizes of the predictions before their parts cancel.</summary>
    public readonly double* Sizes => memory + 3 * plane;

    public readonly double* Data(int column) => memory + (WorkPlanes + column) * plane;

    /// <summary>The first rows of one plane, given the memory that holds them all.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly StridedMatrix Matrix(in StridedMatrix planes, double* one, int rows) =>
        new(planes.Items, planes.Offset + (int)(one - memory), rows, Width, 1, Height);

    /// <summary>
    /// Readies a tile of one column that has so many cells: clears its sums, and makes the rest absent.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public readonly void Pad(int count)
    {
        for (var i = 0; i < Height; i += Lanes.Count)
            default(Lanes).Store(Sums + i);
        for (var i = count; i < Height; i++)
        {
            Z[i] = 1;
            Data(0)[i] = double.NaN;
        }
    }
}

/// <summary>A loss, applied a tile at a time.</summary>
internal abstract unsafe class Loss
{
    /// <summary>Weight × (prediction − target)², where the data are the target and the weight.</summary>
    public static Loss Squares { get; } = new Loss<SquaredLoss>();

    public abstract int DataCount { get; }

    public abstract void Apply(in Tile tile, Expansion expansion);

    private readonly struct SquaredLoss : ILoss
    {
        public static int DataCount => 2;

        [MethodImpl(Simd.Inline)]
        public static Lanes Expand(Lanes z, LossData data, out Lanes first, out Lanes second)
        {
            var residual = z - data[0];
            second = data[1] + data[1];
            first = second * residual;
            return data[1] * residual * residual;
        }

        [MethodImpl(Simd.Inline)]
        public static Lanes Model(Lanes z, LossData data, out Lanes first, out Lanes second) =>
            Expand(z, data, out first, out second);
    }
}

/// <summary>The loops around one loss.</summary>
internal sealed unsafe class Loss<TLoss> : Loss
    where TLoss : struct, ILoss
{
    public static Loss Instance { get; } = new Loss<TLoss>();

    public override int DataCount => TLoss.DataCount;

    [MethodImpl(Simd.Hot)]
    public override void Apply(in Tile tile, Expansion expansion)
    {
        if (expansion == Expansion.Value)
            Apply<Yes, No, Yes>(tile);
        else if (expansion == Expansion.Exact)
            Apply<Yes, Yes, Yes>(tile);
        else if (expansion == Expansion.Model)
            Apply<Yes, Yes, No>(tile);
        else
            Apply<No, Yes, No>(tile);
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static void Apply<TSums, TDifferentiates, TIsExact>(in Tile tile)
        where TSums : struct, IChoice
        where TDifferentiates : struct, IChoice
        where TIsExact : struct, IChoice
    {
        nint plane = tile.Plane;
        nint height = tile.Height, lanes = Lanes.Count;
        var sums = tile.Sums;
        var z = tile.Z;
        for (var j = tile.Width; j > 0; j--)
        {
            for (nint i = 0; i < height; i += lanes, z += lanes)
            {
                // An absent cell gets a harmless datum, since exponentials and logarithms are slow on NaN.
                var cells = z + (Tile.WorkPlanes - 1) * plane;
                var isPresent = Lanes.AreEqual(Lanes.Load(cells), Lanes.Load(cells));
                var data = new LossData(Lanes.Choose(isPresent, Lanes.Load(cells), 1), cells, plane);
                var value = TIsExact.IsOn
                    ? TLoss.Expand(Lanes.Load(z), data, out var first, out var second)
                    : TLoss.Model(Lanes.Load(z), data, out first, out second);
                if (TSums.IsOn)
                    (Lanes.Load(sums + i) + value.Within(isPresent)).Store(sums + i);
                if (TDifferentiates.IsOn)
                {
                    first.Within(isPresent).Store(z);
                    second.Within(isPresent).Store(z + plane);
                }
            }
        }
    }
}
