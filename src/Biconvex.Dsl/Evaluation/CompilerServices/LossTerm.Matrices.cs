using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

// Cells whose data comes as whole matrices or vectors.
public partial class LossTerm
{
    private Datum[] _data = [];
    private Lengths _sizes;
    private int _affineAtZeroOf;

    /// <summary>A product of matrices has two axes, so a third is that of <see cref="Sign"/>.</summary>
    private bool HasSigns => Form.Axes > 2;

    /// <summary>Gives one number of all the cells that are added next.</summary>
    public void Data(Binder binder, int column, double value) => DatumAt(column) = new(null, value, "", false);

    /// <summary>Gives one number of each of the cells that are added next.</summary>
    public void Data(Binder binder, int column, DataView data, string dataSource) =>
        DatumAt(column) = new(data, 0, dataSource, IsRoot: false);

    /// <summary>Gives the square roots of one number of the cells that are added next.</summary>
    public void Roots(Binder binder, int column, DataView data, string dataSource) =>
        DatumAt(column) = new(data, 0, dataSource, IsRoot: true);

    /// <summary>
    /// Adds every cell of a product of two matrices. The source is what holds the product, as written.
    /// </summary>
    public void AddAll(Binder binder, string source)
    {
        ArgumentNullException.ThrowIfNull(binder);
        if (HasSigns)
        {
            AddAllWithSigns(binder, source);
            return;
        }
        var data = CheckedData(binder, View.ColumnMajor(0, _sizes[0], _sizes[1]), source);
        Form[0].Limit(_sizes[0]);
        Form[1].Limit(_sizes[1]);
        if (_affineAtZeroOf >= 0 && data[_affineAtZeroOf].View is { } marks && IsMostlyZero(marks))
        {
            AddNonzeros(binder, marks);
            return;
        }
        Grid = _grid;
        Grid.Reset(data.Length);
        for (var column = 0; column < data.Length; column++)
            Copy(binder, column);
    }

    /// <summary>Adds the cells that have this index along the first of two axes. Their data are vectors.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddEach(Binder binder, string source, int index)
    {
        ArgumentNullException.ThrowIfNull(binder);
        var count = _sizes[Form.Axes - 1];
        var data = CheckedData(binder, View.ColumnMajor(0, count, 1), source);
        Span<double> numbers = stackalloc double[data.Length];
        Span<int> cell = [0, index, 0];
        for (; cell[2] < count; cell[2]++)
        {
            for (var column = 0; column < data.Length; column++)
                numbers[column] = data[column].At(cell[2], 0);
            Add(binder, source, cell[^Form.Axes..], numbers);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddAllWithSigns(Binder binder, string source)
    {
        var data = CheckedData(binder, View.ColumnMajor(0, _sizes[1], _sizes[2]), source);
        Span<double> numbers = stackalloc double[data.Length];
        Form[1].Limit(_lengths[1] = _sizes[1]);
        Form[2].Limit(_lengths[2] = _sizes[2]);
        for (var i = 0; i < _sizes[1]; i++)
        {
            for (var j = 0; j < _sizes[2]; j++)
            {
                for (var column = 0; column < data.Length; column++)
                    numbers[column] = data[column].At(i, j);
                Add(binder, source, [0, i, j], numbers);
            }
        }
    }

    private static bool IsMostlyZero(DataView data)
    {
        var allowed = (long)(CellStore.DenseShare * data.Rows * data.Columns);
        if (data.Storage is Matrix<double>)
            return data.StoredEntries().LongCount() < allowed;
        for (var j = 0; j < data.Columns && allowed > 0; j++)
        {
            for (var i = 0; i < data.Rows; i++)
                allowed -= data[i, j] == 0 ? 0 : 1;
        }
        return allowed > 0;
    }

    private ref Datum DatumAt(int column)
    {
        if (_data.Length != Loss.DataCount)
            _data = new Datum[Loss.DataCount];
        return ref _data[column];
    }

    private Datum[] CheckedData(Binder binder, View size, string source)
    {
        foreach (var datum in _data)
        {
            if (datum.View is not { } view)
                continue;
            size.Like(view.Layout, source);
            binder.Distinct(view.Storage, datum.Source);
        }
        return _data;
    }

    private void AddNonzeros(Binder binder, DataView marks)
    {
        var numbers = new double[_data.Length];
        foreach (var datum in _data.Where(datum => datum.View is not null))
            binder.Finite(datum.View!.Value, datum.Source);
        _store.MayBeDense = false;
        marks.ForEachStored((i, j, mark) =>
        {
            for (var column = 0; mark != 0 && column < numbers.Length; column++)
                numbers[column] = column == _affineAtZeroOf ? _data[column].Of(mark) : _data[column].At(i, j);
            if (mark != 0)
                _store.Add(0, [i, j], numbers);
        });

        // The loss at a zero depends on no other matrix, so any number will do for those.
        for (var column = 0; column < numbers.Length; column++)
            numbers[column] = column == _affineAtZeroOf ? 0 : _data[column].View is null ? _data[column].Value : 1;
        if (new Background(Loss, numbers) is not { Constant: 0, Slope: 0 } and var background)
            Loss = Background = background;
    }

    private void Copy(Binder binder, int column)
    {
        var datum = _data[column];
        if (datum.View is not { } view)
        {
            _grid.SetEven(column, datum.Value);
            return;
        }
        var copy = Stored(view, column, column == 0 ? binder.EarlierCopies : [], datum.IsRoot);
        _grid[column] = copy;

        // The norm is finite if every entry is, which spares a second reading.
        if (!double.IsFinite(copy.SumSquares))
            binder.Finite(view, datum.Source);
        if (column == 0 || copy is not DenseColumn { Matrix: { IsEmpty: false } matrix })
            return;
        if (!matrix.Span.ContainsAnyExcept(matrix[0, 0]))
            _grid.SetEven(column, datum.Of(matrix[0, 0]));
        else if (datum.IsRoot)
            Entrywise.Multiply(matrix, matrix);
    }

    private StoredColumn Stored(DataView view, int column, DenseColumn[] earlier, bool isRoot)
    {
        if (view.Storage is Matrix<double> matrix && SparseColumn.Suits(matrix) && !isRoot)
        {
            var sparse = _grid[column] as SparseColumn ?? new();
            sparse.Fill(matrix, view.IsTransposed);
            return sparse;
        }
        if ((long)view.Rows * view.Columns > Array.MaxLength)
            throw new BindFault($"a {view.Layout.Size} matrix of data is too large and too full to hold");
        foreach (var copy in earlier)
        {
            if (copy.Holds(view))
                return copy;
        }
        var dense = _grid.OwnColumn(column);
        dense.Fill(view);
        return dense;
    }

    /// <summary>One number of the cells: an entry of the view, or without one the value.</summary>
    private readonly record struct Datum(DataView? View, double Value, string Source, bool IsRoot)
    {
        public double Of(double entry) => IsRoot ? entry * entry : entry;

        public double At(int row, int column) => View is not { } view ? Value
            : double.IsFinite(view[row, column]) ? Of(view[row, column])
            : throw BindFault.NotFinite(view.Name(Source, row, column), view[row, column]);
    }
}
