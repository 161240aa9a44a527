using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Splits a symmetric matrix into LLᵀ, with as many columns in L as its rank, and a remainder, which is only rounding
/// error if the matrix is semidefinite. It works in panels, as LAPACK's dpstrf does, so most of it is matrix products.
/// </summary>
internal sealed class PivotedCholesky
{
    /// <summary>Wide enough for the product kernel to near its peak, and narrow enough to stay in the cache.</summary>
    private const int PanelWidth = 64;

    private readonly StridedMatrix _matrix;
    private readonly int _order;

    /// <summary>The original row that each row now holds.</summary>
    private readonly int[] _rows;

    /// <summary>Each row's diagonal entry at first, and what the columns of L so far have left of it.</summary>
    private readonly double[] _diagonal, _remaining;

    /// <summary>
    /// Factorises a matrix that lies column by column, overwriting it. Only the lower triangle is read.
    /// </summary>
    public PivotedCholesky(double[] matrix, int order)
    {
        _matrix = new(matrix, 0, order, order, 1, order);
        _order = order;
        _rows = [.. Enumerable.Range(0, order)];
        _diagonal = Array.ConvertAll(_rows, row => matrix[row * order + row]);
        _remaining = [.. _diagonal];
        for (var start = 0; start < order && Rank == start; start += PanelWidth)
        {
            while (Rank < Math.Min(start + PanelWidth, order) && TryAddColumn(start))
                Rank++;
            SubtractPanel(start);
        }
    }

    public int Rank { get; }

    /// <summary>The remainder's Frobenius norm over the largest diagonal entry. It may be infinite or NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double RelativeRemainder()
    {
        var largest = _diagonal.Aggregate(double.Epsilon, Math.Max);
        var squares = 0.0;
        for (var j = Rank; j < _order; j++)
        {
            for (var i = j; i < _order; i++)
            {
                var share = _matrix[i, j] / largest;
                squares += (i == j ? 1 : 2) * share * share;
            }
        }
        return Math.Sqrt(squares);
    }

    /// <summary>Lᵀ in the original order, column by column, with rows of zeros to make it square.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Root()
    {
        var root = new double[_order * _order];
        for (var k = 0; k < Rank; k++)
        {
            for (var i = k; i < _order; i++)
                root[_rows[i] * _order + k] = _matrix[i, k];
        }
        return root;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryAddColumn(int panelStart)
    {
        var k = Rank;
        if (ChoosePivot() is not { } pivot)
            return false;
        Deadline.PollItems(_order);
        Exchange(k, pivot);
        var below = _matrix.RowRange(k + 1, _order - k - 1);
        var done = _matrix.ColumnRange(panelStart, k - panelStart);
        var pivotRow = done.RowRange(k, 1).Transpose();
        DenseProduct.Add(below.ColumnRange(k, 1), -1, done.RowRange(k + 1, below.Rows), pivotRow);
        var root = _matrix[k, k] = Math.Sqrt(_remaining[k]);
        for (var i = k + 1; i < _order; i++)
        {
            var entry = _matrix[i, k] /= root;
            _remaining[i] -= entry * entry;
        }
        return true;
    }

    /// <summary>
    /// The row with the largest share of its diagonal left, so that a row in small units is not lost.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int? ChoosePivot()
    {
        int? pivot = null;
        var largestShare = _order * Tolerance.Epsilon;
        for (var i = Rank; i < _order; i++)
        {
            if (_remaining[i] > 0 && _remaining[i] / _diagonal[i] > largestShare)
            {
                largestShare = _remaining[i] / _diagonal[i];
                pivot = i;
            }
        }
        return pivot;
    }

    /// <summary>Exchanges row and column k with a later one, within the lower triangle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Exchange(int k, int later)
    {
        if (k == later)
            return;
        Swap(ref _rows[k], ref _rows[later]);
        Swap(ref _diagonal[k], ref _diagonal[later]);
        Swap(ref _remaining[k], ref _remaining[later]);
        Swap(ref _matrix[k, k], ref _matrix[later, later]);
        for (var j = 0; j < k; j++)
            Swap(ref _matrix[k, j], ref _matrix[later, j]);
        for (var i = k + 1; i < later; i++)
            Swap(ref _matrix[i, k], ref _matrix[later, i]);
        for (var i = later + 1; i < _order; i++)
            Swap(ref _matrix[i, k], ref _matrix[i, later]);
    }

    /// <summary>
    /// Takes the panel's part of LLᵀ from the columns after it, in strips that skip the upper triangle.
    /// </summary>
    private void SubtractPanel(int start)
    {
        var panel = _matrix.ColumnRange(start, Rank - start);
        for (var j = Rank; j < _order && !panel.IsEmpty; j += PanelWidth)
        {
            var width = Math.Min(PanelWidth, _order - j);
            var strip = _matrix.ColumnRange(j, width).RowRange(j, _order - j);
            DenseProduct.Add(strip, -1, panel.RowRange(j, _order - j), panel.RowRange(j, width).Transpose());
        }
    }

    private static void Swap<T>(ref T x, ref T y) => (x, y) = (y, x);
}
