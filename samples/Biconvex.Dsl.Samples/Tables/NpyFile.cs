using Biconvex.Dsl.Saving;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Reads a table as <c>numpy.save</c> writes it.</summary>
internal static class NpyFile
{
    public static Grid Read(Stream stream)
    {
        var header = NpyHeader.Read(stream);
        if (!header.IsNumeric || header.IsComplex)
            throw new InputException(
                $"the array has the type {Table.Quote(header.Type)}, and not one of real numbers.");
        if (header.Shape is not [> 0 and var rows, > 0 and var columns])
            throw new InputException(
                $"the array has the shape {NpyHeader.Tuple(header.Shape)}, and not that of a table.");
        Limits.RequireRoomFor(rows, columns);

        var values = GC.AllocateUninitializedArray<double>(rows * columns);
        foreach (var (index, number) in header.ReadNumbers(stream).Index())
            values[header.IsFortranOrder ? index : index % columns * rows + index / columns] = number;
        if (stream.ReadByte() >= 0)
            throw new InputException("more follows the first array. Save one array to a file.");
        return new(
            Matrix<double>.Build.Dense(rows, columns, values),
            [$"Read a NumPy array of {rows} rows of {columns} numbers."]);
    }
}
