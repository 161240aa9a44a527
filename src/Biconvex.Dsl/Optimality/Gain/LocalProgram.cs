using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// The quadratic program that stands for a model near a point: the Lagrangian's gradient and Hessian, linear rows, and
/// bounds. Its columns are the moves of the variables, then of each atom's value, then any that an atom adds.
/// </summary>
internal sealed class LocalProgram
{
    private readonly List<LocalRow> _rows = [];
    private readonly List<int> _entryColumns = [];
    private readonly List<double> _entryValues = [];

    /// <summary>Where each column was last entered, so that a row holds it once.</summary>
    private readonly int[] _lastEntry;

    private readonly WorkArrays _arrays;
    private int _firstOpenEntry;

    public LocalProgram(Evaluator evaluator, int columnCount)
    {
        _arrays = evaluator.Arrays;
        ColumnCount = columnCount;
        Hessian = new(evaluator);
        Gradient = EachColumn();
        Curvature = EachColumn();
        Proximal = EachColumn();
        Below = EachColumn();
        Above = EachColumn();
        Terms = EachColumn();
        _lastEntry = evaluator.Arrays.Take<int>(columnCount);
    }

    public int ColumnCount { get; }

    public double[] Gradient { get; }

    public HessianProduct Hessian { get; }

    /// <summary>An estimate of the Hessian's diagonal, with <see cref="Proximal"/>.</summary>
    public double[] Curvature { get; }

    /// <summary>What a proximal term adds to the Hessian's diagonal.</summary>
    public double[] Proximal { get; }

    /// <summary>How far each column can fall before it meets a bound.</summary>
    public double[] Below { get; }

    /// <summary>How far each column can rise before it meets a bound.</summary>
    public double[] Above { get; }

    /// <summary>
    /// The size of the terms of each entry of the gradient. Its rounding error is a few ε times this.
    /// </summary>
    public double[] Terms { get; }

    /// <summary>The part of the duality gap that no row accounts for.</summary>
    public double FixedGap { get; set; }

    /// <summary>The gain that counts as none. It is positive.</summary>
    public double Allowance { get; set; }

    /// <summary>The objective's scale, of which the <see cref="Allowance"/> is the tolerance's share.</summary>
    public double Scale { get; set; }

    public Span<LocalRow> Rows => CollectionsMarshal.AsSpan(_rows);

    /// <summary>The rows of the objective's own atoms. Every other stands for a constraint.</summary>
    public Range ObjectiveRows { get; set; }

    public ReadOnlySpan<int> EntryColumns => CollectionsMarshal.AsSpan(_entryColumns);

    public ReadOnlySpan<double> EntryValues => CollectionsMarshal.AsSpan(_entryValues);

    /// <summary>A new vector of zeros.</summary>
    public double[] EachColumn() => _arrays.Take<double>(ColumnCount);

    /// <summary>How far a column can go against a derivative: downhill, that is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Room(int column, double derivative) => derivative > 0 ? Below[column] : Above[column];

    public void ClearRows()
    {
        _rows.Clear();
        _entryColumns.Clear();
        _entryValues.Clear();
        _firstOpenEntry = 0;
        Array.Fill(_lastEntry, -1);
        FixedGap = 0;
    }

    /// <summary>
    /// Adds to the gradient of the next row. An infinite derivative, at a domain's edge, counts as none.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddEntry(int column, double value)
    {
        value = double.IsFinite(value) ? value : 0;
        if (_lastEntry[column] >= _firstOpenEntry)
        {
            _entryValues[_lastEntry[column]] += value;
            return;
        }
        _lastEntry[column] = _entryColumns.Count;
        _entryColumns.Add(column);
        _entryValues.Add(value);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddEntries(SparseGradient gradient, double factor)
    {
        for (var k = 0; k < gradient.Inputs.Length; k++)
            AddEntry(gradient.Inputs[k], factor * gradient.Derivatives[k]);
    }

    /// <summary>Adds a row with the entries given since the last.</summary>
    public void AddRow(LocalRow row)
    {
        row.Entries = new Extent(_firstOpenEntry, _entryColumns.Count - _firstOpenEntry);
        _firstOpenEntry = _entryColumns.Count;
        _rows.Add(row);
    }

    /// <summary>How fast a row changes along a direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Along(in LocalRow row, ReadOnlySpan<double> direction)
    {
        var columns = EntryColumns.Slice(row.Entries.Start, row.Entries.Count);
        var values = EntryValues.Slice(row.Entries.Start, row.Entries.Count);
        var sum = 0.0;
        for (var k = 0; k < columns.Length; k++)
            sum += values[k] * direction[columns[k]];
        return sum;
    }

    /// <summary>Adds a multiple of a row's gradient to a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Spread(in LocalRow row, double multiple, Span<double> vector)
    {
        if (multiple == 0)
            return;
        var columns = EntryColumns.Slice(row.Entries.Start, row.Entries.Count);
        var values = EntryValues.Slice(row.Entries.Start, row.Entries.Count);
        for (var k = 0; k < columns.Length; k++)
            vector[columns[k]] += multiple * values[k];
    }
}
