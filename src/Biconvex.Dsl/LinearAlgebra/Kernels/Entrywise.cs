using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>Operations entry by entry on matrices of one size, at any strides.</summary>
internal static unsafe class Entrywise
{
    private enum Operation
    {
        Copy,
        AddScaled,
        Dot,
        Abs,
        Multiply,
    }

    [MethodImpl(Simd.Hot)]
    public static void Clear(in StridedMatrix matrix)
    {
        var x = matrix.RowStride > matrix.ColumnStride ? matrix.Transpose() : matrix;
        if (x.IsColumnMajor && !x.IsEmpty)
        {
            x.Span.Clear();
            return;
        }
        for (var j = 0; j < x.Columns && x.Rows > 0; j++)
        {
            if (x.RowStride == 1)
                x.ColumnRange(j, 1).Span.Clear();
            for (var i = 0; i < x.Rows && x.RowStride != 1; i++)
                x[i, j] = 0;
        }
    }

    public static void Copy(in StridedMatrix from, in StridedMatrix to) => Apply(Operation.Copy, from, to, 0);

    /// <summary>y += scale × x.</summary>
    public static void AddScaled(in StridedMatrix y, double scale, in StridedMatrix x) =>
        Apply(Operation.AddScaled, x, y, scale);

    /// <summary>to = |from|; they may be one matrix.</summary>
    public static void Abs(in StridedMatrix from, in StridedMatrix to) => Apply(Operation.Abs, from, to, 0);

    /// <summary>y ×= x; they may be one matrix.</summary>
    public static void Multiply(in StridedMatrix y, in StridedMatrix x) => Apply(Operation.Multiply, x, y, 0);

    public static double Dot(in StridedMatrix x, in StridedMatrix y) => Apply(Operation.Dot, x, y, 0);

    /// <summary>Whether the matrices hold the same bits.</summary>
    [MethodImpl(Simd.Hot)]
    public static bool AreSame(StridedMatrix x, StridedMatrix y)
    {
        if (y.RowStride > y.ColumnStride)
        {
            x = x.Transpose();
            y = y.Transpose();
        }
        if (x.IsColumnMajor && y.IsColumnMajor && !x.IsEmpty)
            return MemoryMarshal.AsBytes(x.Span).SequenceEqual(MemoryMarshal.AsBytes(y.Span));
        for (var j = 0; j < x.Columns; j++)
        {
            for (var i = 0; i < x.Rows; i++)
            {
                if (BitConverter.DoubleToInt64Bits(x[i, j]) != BitConverter.DoubleToInt64Bits(y[i, j]))
                    return false;
            }
        }
        return true;
    }

    /// <summary>Copies rows × columns numbers from where rows are unbroken to where columns are.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Transpose(double* from, nint rowStride, double* to, nint columnStride, int rows, int columns)
    {
        const int Band = 32;
        var (wholeRows, wholeColumns) = Avx.IsSupported ? (rows & ~3, columns & ~3) : (0, 0);
        for (nint band = 0; band < wholeRows; band += Band)
        {
            var end = Math.Min(wholeRows, band + Band);
            for (nint j = 0; j < wholeColumns; j += 4)
            {
                for (var i = band; i < end; i += 4)
                    TransposeFour(from + i * rowStride + j, rowStride, to + j * columnStride + i, columnStride);
            }
        }
        for (nint j = 0; j < columns; j++)
        {
            for (nint i = j < wholeColumns ? wholeRows : 0; i < rows; i++)
                to[j * columnStride + i] = from[i * rowStride + j];
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void TransposeFour(double* from, nint rowStride, double* to, nint columnStride)
    {
        Vector256<double> a = Avx.LoadVector256(from), b = Avx.LoadVector256(from + rowStride);
        Vector256<double> c = Avx.LoadVector256(from + 2 * rowStride), d = Avx.LoadVector256(from + 3 * rowStride);
        Vector256<double> lowAb = Avx.UnpackLow(a, b);
        Vector256<double> highAb = Avx.UnpackHigh(a, b);
        Vector256<double> lowCd = Avx.UnpackLow(c, d);
        Vector256<double> highCd = Avx.UnpackHigh(c, d);
        Avx.Store(to, Avx.Permute2x128(lowAb, lowCd, 0x20));
        Avx.Store(to + columnStride, Avx.Permute2x128(highAb, highCd, 0x20));
        Avx.Store(to + 2 * columnStride, Avx.Permute2x128(lowAb, lowCd, 0x31));
        Avx.Store(to + 3 * columnStride, Avx.Permute2x128(highAb, highCd, 0x31));
    }

    [MethodImpl(Simd.Hot)]
    private static double Apply(Operation operation, StridedMatrix x, StridedMatrix y, double scale)
    {
        if (x.Rows != y.Rows || x.Columns != y.Columns)
            throw new ArgumentException("The grids differ in size.", nameof(y));
        if (y.Rows == 1 || (y.RowStride > y.ColumnStride && y.Columns > 1))
        {
            x = x.Transpose();
            y = y.Transpose();
        }
        if (x.IsColumnMajor && y.IsColumnMajor)
        {
            x = new(x.Items, x.Offset, x.Count, 1, 1, 0);
            y = new(y.Items, y.Offset, y.Count, 1, 1, 0);
        }
        var kernel = new ByColumns(operation, x, y, scale);
        Simd.Run(ref kernel, 0);
        return kernel.Sum;
    }

    private struct ByColumns(Operation operation, StridedMatrix source, StridedMatrix target, double scale) : IKernel
    {
        public double Sum { get; private set; }

        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            nint rows = target.Rows, xStride = source.RowStride, yStride = target.RowStride;
            fixed (double* from = source, to = target)
            {
                if (operation == Operation.Copy && yStride == 1 && xStride != 1 && source.ColumnStride == 1)
                {
                    Transpose(from, xStride, to, target.ColumnStride, target.Rows, target.Columns);
                    return;
                }
                for (nint j = 0; j < target.Columns; j++)
                {
                    double* x = from + j * source.ColumnStride, y = to + j * target.ColumnStride;
                    if (operation == Operation.Dot)
                        Sum += VectorKernels.Dot<T>(x, xStride, y, yStride, rows);
                    else if (operation == Operation.AddScaled)
                        VectorKernels.AddScaled<T>(y, yStride, scale, x, xStride, rows);
                    else if (operation == Operation.Multiply)
                        VectorKernels.Multiply<T>(y, yStride, x, xStride, rows);
                    else
                        Assign<T>(x, xStride, y, yStride, rows, operation == Operation.Abs);
                }
            }
        }

        [MethodImpl(Simd.Inline)]
        private static void Assign<T>(double* x, nint xStride, double* y, nint yStride, nint count, bool isAbs)
            where T : struct, ISimd<T>
        {
            nint i = 0;
            for (; xStride == 1 && yStride == 1 && i + T.Count <= count; i += T.Count)
                (isAbs ? T.Abs(T.Load(x + i)) : T.Load(x + i)).Store(y + i);
            for (; i < count; i++)
                y[i * yStride] = isAbs ? Math.Abs(x[i * xStride]) : x[i * xStride];
        }
    }
}
