using System.ComponentModel;
using System.Runtime.InteropServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// A local array while binding: the slot that each entry refers to now. Assigning an entry changes the slot and
/// overwrites no value, so that derivatives can still read the old one.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Cells
{
    private readonly List<int> _slots = [];

    internal Cells()
    {
    }

    /// <summary>The number of rows.</summary>
    public int Rows { get; private set; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; private set; }

    /// <summary>The number of entries.</summary>
    public int Count => _slots.Count;

    /// <summary>Column by column.</summary>
    internal Span<int> Slots => CollectionsMarshal.AsSpan(_slots);

    /// <summary>Slots that hold the entries side by side, if they have been gathered since the last change.</summary>
    internal View? Snapshot { get; set; }

    /// <summary>The slot that an entry refers to, checking the indices.</summary>
    public int At(int row, int column, string source) => _slots[IndexOf(row, column, source)];

    /// <summary>Makes an entry refer to a slot, checking the indices.</summary>
    public void Set(int row, int column, int slot, string source)
    {
        _slots[IndexOf(row, column, source)] = slot;
        Snapshot = null;
    }

    /// <summary>Lengthens a vector by one slot.</summary>
    public void Append(int slot)
    {
        _slots.Add(slot);
        Rows = Rows + 1;
        Snapshot = null;
    }

    /// <summary>Lengthens a vector by every entry of a view.</summary>
    public void Append(View view)
    {
        for (var j = 0; j < view.Columns; j++)
        {
            for (var i = 0; i < view.Rows; i++)
                Append(view[i, j]);
        }
    }

    /// <summary>Widens a matrix by the columns of a view. One without columns takes any number of rows.</summary>
    public void AppendColumns(View view, string source)
    {
        if (Columns > 0 && view.Rows != Rows)
            throw new BindFault($"{source} has the length {view.Rows}, and what comes before it has {Rows}");
        Append(view);
        Rows = view.Rows;
        Columns = Columns + view.Columns;
        Snapshot = null;
    }

    internal Cells Reset(int rows, int columns, int slot)
    {
        if (rows < 0 || columns < 0)
            throw new BindFault($"a local array has the negative size {Math.Min(rows, columns)}");
        Rows = rows;
        Columns = columns;
        Snapshot = null;
        CollectionsMarshal.SetCount(_slots, checked(rows * columns));
        Slots.Fill(slot);
        return this;
    }

    private int IndexOf(int row, int column, string source) =>
        View.ColumnMajor(0, Rows, Columns).At(row, column, source);
}
