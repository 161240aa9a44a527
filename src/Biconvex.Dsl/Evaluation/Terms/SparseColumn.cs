using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>Sparse data, kept by rows and by columns. No work here grows with its number of zeros.</summary>
internal sealed class SparseColumn : StoredColumn
{
    private readonly SparseRows _rows = new(), _columns = new();

    public override long Count => _rows.Count;

    public override double this[int row, int column]
    {
        get
        {
            var start = _rows.Starts[row];
            var end = _rows.Starts[row + 1];
            var at = _rows.Columns[start..end].BinarySearch(column);
            return at < 0 ? 0 : _rows.Values[start + at];
        }
    }

    /// <summary>Whether a matrix that is not dense is so large and empty that a dense copy would be slower.</summary>
    public static bool Suits(Matrix<double> data)
    {
        var entries = (long)data.RowCount * data.ColumnCount;
        return entries > 4096
            && (data.Storage is not SparseCompressedRowMatrixStorage<double> rows || 12L * rows.ValueCount < entries);
    }

    public SparseRows Rows(bool isTransposed) => isTransposed ? _columns : _rows;

    [MethodImpl(Simd.Hot)]
    public void Fill(Matrix<double> data, bool isTransposed)
    {
        var storage = data.Storage as SparseCompressedRowMatrixStorage<double>
            ?? SparseCompressedRowMatrixStorage<double>.OfMatrix(data.Storage);
        var (given, other) = isTransposed ? (_columns, _rows) : (_rows, _columns);
        given.Fill(data.ColumnCount, storage.RowPointers, storage.ColumnIndices, storage.Values);
        other.FillWithTranspose(given);
        var sum = default(Compensated);
        foreach (var value in given.Values)
            sum = sum.PlusProduct(value, value);
        SumSquares = sum.Value;
    }

    [MethodImpl(Simd.Hot)]
    public override void Load(bool isTransposed, int row, int column, in StridedMatrix tile)
    {
        var data = Rows(!isTransposed);
        Entrywise.Clear(tile);
        for (var j = 0; j < tile.Columns; j++)
        {
            var start = data.Starts[column + j];
            var places = data.Columns[start..data.Starts[column + j + 1]];
            var found = places.BinarySearch(row);
            for (var at = found < 0 ? ~found : found; at < places.Length && places[at] < row + tile.Rows; at++)
                tile[places[at] - row, j] = data.Values[start + at];
        }
    }

    public override StridedMatrix Multiply(bool isTransposed, in StridedMatrix other, ProductMemory memory, int threads)
    {
        var data = Rows(isTransposed);

        // Rows that are aligned and padded to whole registers span the fewest cache lines.
        var width = Simd.RoundUp(other.Columns, Simd.Count);
        if (memory.Rows.Rows != width || memory.Rows.Columns != other.Rows)
            memory.Rows = StridedMatrix.Aligned(width, other.Rows);
        var product = StridedMatrix.In(ref memory.Product, width, data.RowCount).Transpose();
        Entrywise.Copy(other, memory.Rows.Transpose().ColumnRange(0, other.Columns));
        data.Multiply(product, memory.Rows.Transpose(), threads);
        return product.ColumnRange(0, other.Columns);
    }

    /// <summary>
    /// ‖A − X Yᵀ‖², however close the fit. The zeros are too many to visit, so this is
    /// ‖A‖² − 2⟨A, X Yᵀ⟩ + ⟨XᵀX, YᵀY⟩ in twice the precision.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public double Misfit(in StridedMatrix x, in StridedMatrix y)
    {
        var sum = default(Compensated);
        for (var i = 0; i < x.Rows; i++)
        {
            for (var entry = _rows.Starts[i]; entry < _rows.Starts[i + 1]; entry++)
            {
                var j = _rows.Columns[entry];
                var value = _rows.Values[entry];
                var product = Dot(x.RowRange(i, 1).Transpose(), y.RowRange(j, 1).Transpose());
                sum = sum.PlusProduct(value, value).PlusProduct(new Compensated(-2 * value, 0), product);
            }
        }
        for (var k = 0; k < x.Columns; k++)
        {
            for (var l = 0; l <= k; l++)
            {
                var left = Dot(x.ColumnRange(k, 1), x.ColumnRange(l, 1));
                var right = Dot(y.ColumnRange(k, 1), y.ColumnRange(l, 1));
                sum = sum.PlusProduct(l == k ? left : new(2 * left.High, 2 * left.Low), right);
            }
        }
        return Math.Max(0, sum.Value);
    }

    /// <summary>
    /// With S = ofResidual × |A − X Yᵀ| + ofData × |A|, adds S |Y| to the left factor's sizes and Sᵀ |X| to the
    /// right's. At a zero of A the residual is bounded by |X| |Y|ᵀ, which it equals for factors of one sign.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void AddSizes(SizedFactor x, SizedFactor y, double ofResidual, double ofData, int threads)
    {
        x.AddProductSizes(ofResidual, y, threads);
        y.AddProductSizes(ofResidual, x, threads);
        StridedMatrix left = x.Values, right = y.Values, leftSizes = x.Sizes, rightSizes = y.Sizes;
        for (var i = 0; i < left.Rows; i++)
        {
            for (var entry = _rows.Starts[i]; entry < _rows.Starts[i + 1]; entry++)
            {
                var j = _rows.Columns[entry];
                var value = _rows.Values[entry];
                var product = 0.0;
                var bound = 0.0;
                for (var k = 0; k < left.Columns; k++)
                {
                    product = product + left[i, k] * right[j, k];
                    bound = bound + Math.Abs(left[i, k] * right[j, k]);
                }
                var size = ofResidual * (Math.Abs(value - product) - bound) + ofData * Math.Abs(value);
                for (var k = 0; k < left.Columns; k++)
                {
                    leftSizes[i, k] += size * Math.Abs(right[j, k]);
                    rightSizes[j, k] += size * Math.Abs(left[i, k]);
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static Compensated Dot(in StridedMatrix x, in StridedMatrix y)
    {
        var sum = default(Compensated);
        for (var i = 0; i < x.Rows; i++)
            sum = sum.PlusProduct(x[i, 0], y[i, 0]);
        return sum;
    }

    /// <summary>A sum, and what rounding has taken from it.</summary>
    private readonly record struct Compensated(double High, double Low)
    {
        public double Value => High + Low;

        [MethodImpl(Simd.Inline)]
        public Compensated PlusProduct(double x, double y)
        {
            var product = x * y;
            var sum = High + product;
            var taken = sum - High;
            return new(sum, Low + (High - (sum - taken) + (product - taken) + Math.FusedMultiplyAdd(x, y, -product)));
        }

        [MethodImpl(Simd.Inline)]
        public Compensated PlusProduct(Compensated x, Compensated y) =>
            new Compensated(High, Low + (x.High * y.Low + x.Low * y.High)).PlusProduct(x.High, y.High);
    }
}

/// <summary>A factor, its absolute values, and the sizes of its gradient's terms that are being added up.</summary>
internal sealed record SizedFactor(StridedMatrix Values, StridedMatrix Magnitudes, StridedMatrix Sizes)
{
    /// <summary>Adds scale × |X| |Y|ᵀ|Y|, where this is X.</summary>
    public void AddProductSizes(double scale, SizedFactor other, int threads)
    {
        double[] items = [];
        DenseProduct.Add(Sizes, scale, Magnitudes, FitProducts.GramOf(other.Magnitudes, ref items, threads), threads);
    }
}
