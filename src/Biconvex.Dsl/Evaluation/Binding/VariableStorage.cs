using System.Numerics;
using Biconvex.Dsl.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;
using RealVector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Biconvex.Dsl.Evaluation;

/// <summary>Writes the entries of a variable, in the order of its slots, to the user's storage.</summary>
internal delegate void EntryWriter(ReadOnlySpan<double> entries);

/// <summary>
/// An array, list, vector or matrix that is a variable or a member of one, as real entries. Complex entries are laid
/// out as a real matrix with twice the columns: all the real parts, and then all the imaginary ones.
/// </summary>
/// <param name="Layout">Where each entry lies among the others.</param>
/// <param name="Dimensions">Its size as the user sees it.</param>
internal sealed record VariableStorage(View Layout, int[] Dimensions)
{
    /// <summary>Its storage, if that can be read and written in place.</summary>
    public DataView? Source { get; private init; }

    /// <summary>Otherwise a copy of its entries.</summary>
    public double[]? Copy { get; private init; }

    /// <summary>And what writes them back.</summary>
    public EntryWriter? Write { get; private init; }

    public bool IsComplex { get; private init; }

    /// <summary>Null for a collection of members.</summary>
    public static VariableStorage? Of(object? value, string name) => value switch
    {
        null => throw new BindFault($"{name} is null"),
        double[] array => InPlace(DataView.Of(array, name), array.Length),
        double[,] table => InPlace(DataView.Of(table, name), table.GetLength(0), table.GetLength(1)),
        double[,,] cube => InPlace(DataView.Flattened(cube), cube.GetLength(0), cube.GetLength(1), cube.GetLength(2)),
        RealVector vector => InPlace(DataView.Of(vector, name), vector.Count),
        Matrix<double> matrix => InPlace(DataView.Of(matrix, name), matrix.RowCount, matrix.ColumnCount),
        IList<double> { IsReadOnly: false } list => OfList(list),
        Complex[] or ComplexVector or IList<Complex> { IsReadOnly: false } when value is IList<Complex> list =>
            OfComplex(list.Count, 1, [list.Count], (i, _) => list[i], (i, _, entry) => list[i] = entry),
        Matrix<Complex> { Storage.IsFullyMutable: true, RowCount: var rows, ColumnCount: var columns } matrix =>
            OfComplex(rows, columns, [rows, columns], matrix.At, matrix.At),
        Matrix<Complex> or IEnumerable<double> or IEnumerable<Complex> => throw new BindFault(
            $"{name} cannot be written to, so it cannot hold a solution; make it an array, a list or a dense matrix"),
        _ => null,
    };

    public static VariableStorage OfScalar(double value, Action<double> write) =>
        new(View.Scalar(0), []) { Copy = [value], Write = entries => write(entries[0]) };

    public static VariableStorage OfScalar(Complex value, Action<Complex> write) =>
        OfComplex(1, 1, [], (_, _) => value, (_, _, entry) => write(entry));

    /// <summary>New storage of the same type and size.</summary>
    public static object Like(object value) => value switch
    {
        Array array => array.Clone(),
        RealVector vector => RealVector.Build.Dense(vector.Count),
        Matrix<double> matrix => Matrix<double>.Build.Dense(matrix.RowCount, matrix.ColumnCount),
        ComplexVector vector => ComplexVector.Build.Dense(vector.Count),
        Matrix<Complex> matrix => Matrix<Complex>.Build.Dense(matrix.RowCount, matrix.ColumnCount),
        IList<double> list => new List<double>(list),
        _ => new List<Complex>((IList<Complex>)value),
    };

    private static VariableStorage InPlace(DataView source, params int[] dimensions) =>
        new(source.Layout, dimensions) { Source = source };

    private static VariableStorage OfList(IList<double> list) => new(View.ColumnMajor(0, list.Count, 1), [list.Count])
    {
        Copy = [.. list],
        Write = entries =>
        {
            for (var i = 0; i < entries.Length; i++)
                list[i] = entries[i];
        },
    };

    private static VariableStorage OfComplex(
        int rows, int columns, int[] dimensions, Func<int, int, Complex> read, Action<int, int, Complex> write)
    {
        var count = checked(rows * columns);
        var copy = new double[checked(2 * count)];
        for (var k = 0; k < count; k++)
        {
            var entry = read(k % rows, k / rows);
            copy[k] = entry.Real;
            copy[count + k] = entry.Imaginary;
        }
        return new(View.ColumnMajor(0, rows, 2 * columns), dimensions)
        {
            IsComplex = true,
            Copy = copy,
            Write = entries =>
            {
                for (var k = 0; k < count; k++)
                    write(k % rows, k / rows, new(entries[k], entries[count + k]));
            },
        };
    }
}
