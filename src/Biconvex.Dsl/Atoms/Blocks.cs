using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

public static partial class Atoms
{
    /// <summary>
    /// A block matrix, as in <c>Blocks([[A, B], [C, D]])</c>. The blocks of a row must be equally tall, and the rows
    /// equally wide.
    /// </summary>
    public static Matrix<double> Blocks(Matrix<double>[][] rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return rows.Select(row => row.Aggregate((left, right) => left.Append(right)))
            .Aggregate((upper, lower) => upper.Stack(lower))
            .Clone();
    }
}
