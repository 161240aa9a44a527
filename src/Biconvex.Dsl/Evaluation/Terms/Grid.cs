using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// The data of every cell of a form, with no index stored. Seen from one axis it is a matrix, with a row for each index
/// of that axis and a column for each combination of the others, the last counting fastest.
/// </summary>
internal sealed unsafe class Grid(MultilinearForm form)
{
    /// <summary>The columns of a tile. With its rows, its planes fill a small part of the second-level cache.</summary>
    public const int TileWidth = 64;

    private DataColumn[] _columns = [];

    /// <summary>Those that no other grid shares, whose memory the next binding may use again.</summary>
    private DenseColumn?[] _own = [];

    /// <summary>The axes before this one count the rows of a stored column.</summary>
    public int Split { get; private set; }

    /// <summary>The axis along which the data lies in memory.</summary>
    public int FastAxis => _columns[0] is DenseColumn { Matrix.RowStride: 1 } && form.Axes == 2 ? 0 : form.Axes - 1;

    public DataColumn this[int column]
    {
        get => _columns[column];
        set => _columns[column] = value;
    }

    /// <summary>
    /// Splits the axes where the two halves are most alike in size, which makes their products smallest.
    /// </summary>
    public void Reset(int columnCount)
    {
        if (_columns.Length != columnCount)
        {
            _columns = new DataColumn[columnCount];
            _own = new DenseColumn?[columnCount];
        }
        Split = 1;
        while (Split + 1 < form.Axes && CellsOf(new(0, Split + 1)) < CellsOf(new(Split, form.Axes - Split)))
            Split++;
    }

    public void SetEven(int column, double value)
    {
        var even = _columns[column] as EvenColumn ?? new();
        even.Value = value;
        _columns[column] = even;
    }

    /// <summary>Makes a column dense, for the caller to fill.</summary>
    public DenseColumn OwnColumn(int column) => (DenseColumn)(_columns[column] = _own[column] ??= new());

    /// <summary>The combinations of the indices of some axes.</summary>
    public int CellsOf(Extent axes)
    {
        var cells = 1;
        for (var axis = axes.Start; axis < axes.End; axis++)
            cells *= form[axis].Rows;
        return cells;
    }

    /// <summary>How many columns the grid has, seen from an axis.</summary>
    public int OthersOf(int axis) => CellsOf(new(0, axis)) * CellsOf(new(axis + 1, form.Axes - axis - 1));

    /// <summary>Writes the indices, along the other axes, of a column as seen from an axis.</summary>
    [MethodImpl(Simd.Inline)]
    public void IndicesOf(int axis, int other, int* cell)
    {
        for (var a = form.Axes - 1; a >= 0; a--)
        {
            if (a != axis)
                (other, cell[a]) = Math.DivRem(other, form[a].Rows);
        }
    }

    /// <summary>
    /// For some columns as seen from an axis, the products of the other factors' rows, each as a column of the tables'
    /// width. They are valid until this thread asks again.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public StridedMatrix Features<T>(FactorTables tables, int axis, int other, int count)
        where T : struct, ISimd<T>
    {
        if (form.Axes == 2)
            return tables.Rows(1 - axis, other, count, tables.Width);
        var features = Scratchpad<Tile>.StridedMatrix(tables.Width, count);
        var cell = stackalloc int[MultilinearForm.MaxAxes];
        fixed (double* products = features)
        {
            for (var j = 0; j < count; j++)
            {
                IndicesOf(axis, other + j, cell);
                tables.ProductOfRows<T>(products + j * tables.Width, cell, 1 << axis);
            }
        }
        return features;
    }

    /// <summary>Fills the planes of a tile's data. The rows that pad it are absent.</summary>
    /// <param name="planes">The tile's planes, each as a column.</param>
    /// <param name="tile">Its size.</param>
    /// <param name="axis">From which the grid is seen.</param>
    /// <param name="rows">The tile's rows.</param>
    /// <param name="other">Its first column.</param>
    /// <param name="holdsEvenData">Whether an earlier tile has left what is the same in every cell.</param>
    [MethodImpl(Simd.Hot)]
    public void Load(in StridedMatrix planes, in Tile tile, int axis, Extent rows, int other, bool holdsEvenData)
    {
        for (var c = 0; c < _columns.Length; c++)
        {
            var plane = planes.ColumnRange(Tile.WorkPlanes + c, 1);
            var cells = new StridedMatrix(plane.Items, plane.Offset, rows.Count, tile.Width, 1, tile.Height);
            if (_columns[c] is EvenColumn even && c > 0)
            {
                if (!holdsEvenData)
                    plane.Span.Fill(even.Value);
                continue;
            }
            if (rows.Count < tile.Height)
                plane.Span[..(tile.Height * tile.Width)].Fill(c == 0 ? double.NaN : 1);
            if (form.Axes == 2)
                _columns[c].Load(isTransposed: axis == 1, rows.Start, other, cells);
            else
                Unfold(((DenseColumn)_columns[c]).Matrix.Items, axis, rows.Start, other, cells);
        }
    }

    /// <summary>One number of a cell, counted with the last axis fastest.</summary>
    public double Number(int column, long cell)
    {
        var (row, place) = Math.DivRem(cell, CellsOf(new(Split, form.Axes - Split)));
        return _columns[column][(int)row, (int)place];
    }

    /// <summary>For each index of the earlier axes, the cells are a matrix of this axis by the later ones.</summary>
    private void Unfold(double[] items, int axis, int row, int other, in StridedMatrix cells)
    {
        var rows = form[axis].Rows;
        var later = CellsOf(new(axis + 1, form.Axes - axis - 1));
        if (later == 1)
        {
            Entrywise.Copy(new(items, other * rows + row, cells.Rows, cells.Columns, 1, rows), cells);
            return;
        }
        for (var j = 0; j < cells.Columns;)
        {
            var (earlier, place) = Math.DivRem(other + j, later);
            var count = Math.Min(cells.Columns - j, later - place);
            var first = (earlier * rows + row) * later + place;
            Entrywise.Copy(new(items, first, cells.Rows, count, later, 1), cells.ColumnRange(j, count));
            j += count;
        }
    }
}
