using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

// Matrices that are put together from the entries of others, as local arrays that are then gathered.
public sealed partial class Binder
{
    /// <summary>Matrices side by side.</summary>
    public Cells Append(string source, params View[] parts) => Chain(source, parts, 0, 1);

    /// <summary>Matrices one below the other.</summary>
    public Cells Stack(string source, params View[] parts) => Chain(source, parts, 1, 0);

    /// <summary>Matrices corner to corner, among zeros.</summary>
    public Cells DiagonalStack(string source, params View[] parts) => Chain(source, parts, 1, 1);

    /// <summary>The entries on one side of the diagonal, among zeros.</summary>
    public Cells Triangle(View matrix, bool isLower, bool isStrict) => Arranged(
        matrix.Rows,
        matrix.Columns,
        (i, j) => (i == j ? !isStrict : isLower == (i > j)) ? matrix[i, j] : _zero);

    /// <summary>The entries of one factor of a Kronecker product, each where it is multiplied.</summary>
    public Cells KroneckerFactor(View left, View right, bool isLeft) => Arranged(
        (long)left.Rows * right.Rows,
        (long)left.Columns * right.Columns,
        (i, j) => isLeft ? left[i / right.Rows, j / right.Columns] : right[i % right.Rows, j % right.Columns]);

    private Cells Arranged(long rows, long columns, Func<int, int, int> slotAt)
    {
        if (rows > MaxSlots || columns > MaxSlots || rows * columns > MaxSlots)
            throw TooLarge();
        var cells = Cells((int)rows, (int)columns);
        for (var k = 0; k < cells.Count; k++)
            cells.Slots[k] = slotAt(k % cells.Rows, k / cells.Rows);
        return cells;
    }

    /// <summary>Each part starts below the last if down is 1, and to its right if across is.</summary>
    private Cells Chain(string source, View[] parts, int down, int across)
    {
        ArgumentNullException.ThrowIfNull(parts);
        var first = parts[0];
        foreach (var part in parts)
        {
            if ((down == 0 && part.Rows != first.Rows) || (across == 0 && part.Columns != first.Columns))
                throw BindFault.Misfit(source, first, part);
        }
        var cells = Arranged(
            down == 0 ? first.Rows : parts.Sum(part => (long)part.Rows),
            across == 0 ? first.Columns : parts.Sum(part => (long)part.Columns),
            (_, _) => _zero);
        var top = 0;
        var left = 0;
        foreach (var part in parts)
        {
            for (var k = 0; k < part.Count; k++)
                cells.Set(top + k % part.Rows, left + k / part.Rows, part.Flat(k), source);
            top = top + down * part.Rows;
            left = left + across * part.Columns;
        }
        return cells;
    }
}
