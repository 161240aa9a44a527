using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// One number of every cell of a <see cref="Grid"/>, as a matrix. It is a private copy. With more than two axes, the
/// first few count its rows and the others its columns.
/// </summary>
internal abstract class DataColumn
{
    public abstract double this[int row, int column] { get; }

    /// <summary>Fills a tile with the entries from (row, column) on, of the matrix or of its transpose.</summary>
    public abstract void Load(bool isTransposed, int row, int column, in StridedMatrix tile);
}

/// <summary>The same number in every cell.</summary>
internal sealed class EvenColumn : DataColumn
{
    public double Value { get; set; }

    public override double this[int row, int column] => Value;

    public override void Load(bool isTransposed, int row, int column, in StridedMatrix tile)
    {
        for (var j = 0; j < tile.Columns; j++)
            tile.ColumnRange(j, 1).Span.Fill(Value);
    }
}

/// <summary>A column that can be the data A of ‖A − X Yᵀ‖², which needs only its norm and its products.</summary>
internal abstract class StoredColumn : DataColumn
{
    /// <summary>‖A‖².</summary>
    public double SumSquares { get; protected set; }

    /// <summary>The number of entries that a product reads.</summary>
    public abstract long Count { get; }

    /// <summary>A × other, or Aᵀ × other, laid out as is quickest.</summary>
    public abstract StridedMatrix Multiply(
        bool isTransposed, in StridedMatrix other, ProductMemory memory, int threads);
}

/// <summary>What one caller of <see cref="StoredColumn.Multiply"/> keeps between calls.</summary>
internal sealed class ProductMemory
{
    public double[] Product = [];
    public StridedMatrix Rows;
}
