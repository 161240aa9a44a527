using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// The prediction of a cell (i, j, …): Σ over components k of F₀[i, k] × F₁[j, k] × ⋯, with one factor for each axis.
/// A bias along one axis is a component whose other factors are ones.
/// </summary>
internal sealed class MultilinearForm
{
    public const int MaxAxes = 8;

    private readonly Factor?[] _factors = new Factor?[MaxAxes];

    public int Axes { get; private set; }

    public int Rank => this[0].Rank;

    /// <summary>The number of cells, which may be more than any integer holds.</summary>
    public double Cells
    {
        get
        {
            var cells = 1.0;
            for (var axis = 0; axis < Axes; axis++)
                cells *= this[axis].Rows;
            return cells;
        }
    }

    /// <summary>Whether each factor is a matrix of slots.</summary>
    public bool IsPlain
    {
        get
        {
            var isPlain = true;
            for (var axis = 0; axis < Axes; axis++)
                isPlain &= this[axis].Matrix is not null;
            return isPlain;
        }
    }

    /// <summary>The factors of its product, if all its other components are biases; else null.</summary>
    public View[]? OnlyProduct => this[0].First is { Columns: > 0 } first && first.Columns + Biases.Count == Rank
        ? [.. Enumerable.Range(0, Axes).Select(axis => this[axis].First!.Value)]
        : null;

    public List<View> Biases { get; } = [];

    public Factor this[int axis] => _factors[axis]!;

    public void Reset(int axes)
    {
        Axes = axes;
        Biases.Clear();
        for (var axis = 0; axis < axes; axis++)
            (_factors[axis] ??= new()).Clear();
    }

    /// <summary>Adds sign × a vector's entry along one axis.</summary>
    public void AddBias(int axis, int sign, View vector)
    {
        Biases.Add(vector);
        var signed = axis == 0 ? 1 : 0;
        for (var other = 0; other < Axes; other++)
        {
            if (other == axis)
                this[other].Append(vector);
            else
                this[other].AppendConstant(other == signed && sign < 0 ? Factor.MinusOne : Factor.One);
        }
    }
}

/// <summary>One factor of a <see cref="MultilinearForm"/>: for each row and component, a slot or a constant.</summary>
internal sealed class Factor
{
    /// <summary>What stands for a constant in place of a slot.</summary>
    public const int One = -1, Zero = -2, MinusOne = -3;

    private readonly List<(int First, int RowStride)> _components = [];
    private int[] _slots = [];
    private bool _hasSlots;

    /// <summary>The fewest rows among its components; the largest integer while none has any.</summary>
    public int Rows { get; private set; }

    public int Rank { get; private set; }

    /// <summary>Its slots, if they are one matrix.</summary>
    public View? Matrix { get; private set; }

    /// <summary>The matrix that it begins with.</summary>
    public View? First { get; private set; }

    /// <summary>Row by row. Only plain least squares does without this list, so it is made when asked for.</summary>
    public int[] Slots => Volatile.Read(ref _hasSlots) ? _slots : ListSlots([]);

    [MethodImpl(Simd.Inline)]
    public static double ValueOf(int slot, double[] values) => slot >= 0 ? values[slot] : slot - Zero;

    [MethodImpl(Simd.Inline)]
    public int SlotAt(int row, int component) =>
        Matrix.HasValue ? Matrix.GetValueOrDefault()[row, component] : Slots[row * Rank + component];

    public void Clear()
    {
        _components.Clear();
        _hasSlots = false;
        Rows = int.MaxValue;
        Rank = 0;
        First = null;
        Matrix = null;
    }

    /// <summary>Adds a component for each column.</summary>
    public void Append(View matrix)
    {
        First ??= matrix;
        Matrix = Rank == 0 && matrix.Columns > 0 ? matrix : null;
        for (var k = 0; k < matrix.Columns; k++)
            _components.Add((matrix[0, k], matrix.RowStride));
        Rank = _components.Count;
        if (matrix.Columns > 0)
            Rows = Math.Min(Rows, matrix.Rows);
    }

    public void AppendConstant(int constant)
    {
        _components.Add((constant, 0));
        Rank = _components.Count;
        Matrix = null;
    }

    /// <summary>Sets the rows of a factor that has no components, and so no length of its own.</summary>
    public void Limit(int rows) => Rows = Math.Min(Rows, rows);

    /// <summary>Keeps only these rows, in this order.</summary>
    public void Keep(ReadOnlySpan<int> rows)
    {
        Rows = rows.Length;
        Matrix = null;
        ListSlots(rows);
    }

    /// <summary>Makes each row a vector of slots. One that is too short ends in zeros.</summary>
    public void Set(List<View> rows, int rank)
    {
        Rows = rows.Count;
        Rank = rank;
        _slots = [.. rows.SelectMany(row => Enumerable.Range(0, rank).Select(k => k < row.Rows ? row[k, 0] : Zero))];
        _hasSlots = true;
        Matrix = null;
        if (rows is not [var first, var second, ..] || rank == 0 || second.Offset <= first.Offset)
            return;
        var matrix = new View(first.Offset, Rows, rank, second.Offset - first.Offset, first.RowStride);
        if (Enumerable.Range(0, _slots.Length).All(at => _slots[at] == matrix[at / rank, at % rank]))
            Matrix = matrix;
    }

    /// <param name="kept">The rows to list; empty for all.</param>
    [MethodImpl(Simd.Hot)]
    private int[] ListSlots(ReadOnlySpan<int> kept)
    {
        lock (_components)
        {
            if (_hasSlots)
                return _slots;
            if (_slots.Length < checked(Rows * Rank))
                _slots = LargeArrays.Blank<int>(Rows * Rank);
            var components = CollectionsMarshal.AsSpan(_components);
            for (int i = 0, at = 0; i < Rows; i++)
            {
                var row = kept.IsEmpty ? i : kept[i];
                foreach (var (first, rowStride) in components)
                    _slots[at++] = first + row * rowStride;
            }
            Volatile.Write(ref _hasSlots, true);
            return _slots;
        }
    }
}
