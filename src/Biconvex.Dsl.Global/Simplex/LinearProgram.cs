using System.Runtime.CompilerServices;
using Biconvex.Dsl.Global.Factorable;

namespace Biconvex.Dsl.Global.Simplex;

/// <summary>
/// The constraints Lower ≤ a·x ≤ Upper. The first of them are the ranges of the columns, and the others the rows. They
/// are stored scaled by powers of two, which rounds nothing.
/// </summary>
internal sealed class LinearProgram(int columnCount)
{
    private double[] _lower = new double[2 * columnCount + 16], _upper = new double[2 * columnCount + 16];
    private double[] _rowScales = new double[2 * columnCount + 16];

    public int ColumnCount => columnCount;

    public int Count => Normals.Count;

    /// <summary>The a of each constraint.</summary>
    public SparseVectors Normals { get; } = new();

    /// <summary>For each column, its entries in the constraints.</summary>
    public SparseVectors Columns { get; } = new();

    public double[] Lower => _lower;

    public double[] Upper => _upper;

    /// <summary>The unit in which each column is stored.</summary>
    public double[] Units { get; } = new double[columnCount];

    /// <summary>What each constraint was multiplied by.</summary>
    public double[] Scales => _rowScales;

    /// <summary>The greatest power of two that is not above a positive number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double PowerOfTwo(double x) =>
        BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(x) & 0x7FF0_0000_0000_0000);

    /// <summary>Drops the rows, and takes the ranges of the columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin(Box box)
    {
        Normals.Clear();
        for (var j = 0; j < columnCount; j++)
        {
            // A wide range is often only a guess, far from any point that matters, so it counts by its root.
            var least = Math.Abs(box.Clamp(j, 0));
            var most = Math.Max(-box.Lower[j], box.Upper[j]);
            var unit = most is 0 or double.PositiveInfinity ? 1 : most < 1 ? Math.Max(most, 1e-9) : Math.Sqrt(most);
            Units[j] = PowerOfTwo(Math.Max(unit, least));
            _rowScales[j] = 1 / Units[j];
            Normals.Add(j, 1);
            Normals.End();
            SetRange(j, box.Lower[j], box.Upper[j]);
        }
    }

    public void SetRange(int constraint, double lower, double upper)
    {
        _lower[constraint] = lower * _rowScales[constraint];
        _upper[constraint] = upper * _rowScales[constraint];
    }

    /// <summary>A null row keeps its number and says nothing.</summary>
    public void Add(LinearRow? row)
    {
        if (row is null)
            Add([], double.NegativeInfinity, double.PositiveInfinity);
        else
            Add(row.Entries, row.Lower, row.Upper);
    }

    /// <summary>Adds a row, whose columns must be distinct.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<Entry> entries, double lower, double upper)
    {
        if (Count == _lower.Length)
        {
            Array.Resize(ref _lower, 2 * Count);
            Array.Resize(ref _upper, 2 * Count);
            Array.Resize(ref _rowScales, 2 * Count);
        }
        var units = Units;
        var largest = 0.0;
        foreach (var (column, coefficient) in entries)
            largest = double.MaxNative(largest, Math.Abs(coefficient * units[column]));
        var scale = _rowScales[Count] = largest > 1e-200 ? 1 / PowerOfTwo(largest) : 1;
        foreach (var (column, coefficient) in entries)
        {
            if (coefficient != 0)
                Normals.Add(column, coefficient * units[column] * scale);
        }
        SetRange(Count, lower, upper);
        Normals.End();
    }

    public void End() => Columns.Transpose(Normals, columnCount);
}
