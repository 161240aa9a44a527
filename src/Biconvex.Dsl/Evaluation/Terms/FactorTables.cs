using System.Diagnostics;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// Numbers for each row of each factor of a form, as kernels want them: a row's side by side, aligned, and padded with
/// zeros to whole registers.
/// </summary>
internal sealed unsafe class FactorTables
{
    /// <summary>Reading a number by its slot takes as long as about this many multiplications.</summary>
    private const int CostOfGathering = 16;

    private readonly int[] _starts = new int[MultilinearForm.MaxAxes + 1];
    private StridedMatrix _memory;
    private double* _origin;
    private MultilinearForm _form = null!;

    public int Axes { get; private set; }

    /// <summary>The length of a row with its padding.</summary>
    public int Width { get; private set; }

    /// <summary>Whether the last gathering of all components in turn changed a number.</summary>
    public bool HasChanged { get; private set; }

    /// <summary>All the rows of all the factors, each as a column.</summary>
    public StridedMatrix All => new(_memory.Items, _memory.Offset, Width, _starts[Axes], 1, Width);

    /// <summary>Makes room, whose numbers may be anything.</summary>
    /// <param name="form">The factors.</param>
    /// <param name="length">How many numbers a row has.</param>
    /// <param name="skipped">An axis that gets no rows, or −1.</param>
    public void Resize(MultilinearForm form, int length, int skipped = -1)
    {
        _form = form;
        Axes = form.Axes;
        Width = Simd.RoundUp(Math.Max(length, 1), Simd.Count);
        for (var axis = 0; axis < Axes; axis++)
            _starts[axis + 1] = _starts[axis] + (axis == skipped ? 0 : form[axis].Rows);
        if (_memory.Rows <= checked(Width * _starts[Axes]))
            _memory = StridedMatrix.Aligned(Width * _starts[Axes] + 1, 1);
        _origin = (double*)Unsafe.AsPointer(ref _memory.GetPinnableReference());
    }

    [MethodImpl(Simd.Inline)]
    public double* Row(int axis, int row)
    {
        Debug.Assert(row >= 0 && _starts[axis] + row <= _starts[axis + 1], "The row is outside the factor.");
        return _origin + (nint)(_starts[axis] + row) * Width;
    }

    /// <summary>Some rows of a factor, each as a column without its padding.</summary>
    public StridedMatrix Rows(int axis, int first, int count, int length) =>
        new(_memory.Items, _memory.Offset + (_starts[axis] + first) * Width, length, count, 1, Width);

    /// <summary>Reads the factors.</summary>
    /// <param name="values">The value of each slot.</param>
    /// <param name="threads">How many may share the work.</param>
    /// <param name="order">The component for each place in a row, or −1 for a zero; null for all in turn.</param>
    public void Gather(double[] values, int threads, int[]? order = null)
    {
        var parts = WorkerPool.Parts((long)CostOfGathering * Width * _starts[Axes], _starts[Axes]);
        HasChanged = false;
        WorkerPool.Run(new Gathering(this, values, order, parts), parts, threads);
    }

    /// <summary>Adds scale × one factor's numbers to those of their slots.</summary>
    [MethodImpl(Simd.Hot)]
    public void Scatter(int axis, double scale, double[] into)
    {
        var rank = _form.Rank;
        var slots = _form[axis].Slots;
        var from = Row(axis, 0);
        for (int i = 0, at = 0, rows = _form[axis].Rows; i < rows; i++, from += Width)
        {
            for (var k = 0; k < rank; k++, at++)
            {
                if (slots[at] >= 0)
                    into[slots[at]] += scale * from[k];
            }
        }
    }

    /// <summary>Multiplies a row, entry by entry, by a cell's row of each factor that is not in the mask.</summary>
    [MethodImpl(Simd.Inline)]
    public void MultiplyByRows<T>(double* product, int* cell, int skippedAxes)
        where T : struct, ISimd<T>
    {
        for (var axis = 0; axis < Axes; axis++)
        {
            if ((skippedAxes >> axis & 1) != 0)
                continue;
            var row = Row(axis, cell[axis]);
            for (nint k = 0; k < Width; k += T.Count)
                (T.Load(product + k) * T.Load(row + k)).Store(product + k);
        }
    }

    /// <summary>The product, entry by entry, of a cell's row of each factor that is not in the mask.</summary>
    [MethodImpl(Simd.Inline)]
    public void ProductOfRows<T>(double* product, int* cell, int skippedAxes)
        where T : struct, ISimd<T>
    {
        for (nint k = 0; k < Width; k += T.Count)
            T.All(1).Store(product + k);
        MultiplyByRows<T>(product, cell, skippedAxes);
    }

    /// <summary>Adds up one factor's rows.</summary>
    [MethodImpl(Simd.Hot)]
    public void SumRows(int axis, Span<double> sums)
    {
        sums.Clear();
        for (var i = 0; i < _form[axis].Rows; i++)
        {
            var row = Row(axis, i);
            for (var k = 0; k < sums.Length; k++)
                sums[k] += row[k];
        }
    }

    private readonly struct Gathering(FactorTables tables, double[] values, int[]? order, int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var rank = tables._form.Rank;
            var width = tables.Width;
            var point = values;
            var components = order;
            var isInOrder = components?.SequenceEqual(Enumerable.Range(0, rank)) ?? false;
            var changes = 0L;
            for (var axis = 0; axis < tables.Axes; axis++)
            {
                var (first, count) = WorkerPool.Share(part, parts, tables._starts[axis + 1] - tables._starts[axis]);
                var to = tables.Row(axis, first);
                Deadline.Poll((long)count * width);
                if (isInOrder && tables._form[axis].Matrix is { } matrix)
                {
                    var padded = tables.Rows(axis, first, count, width);
                    Entrywise.Copy(matrix.In(point).RowRange(first, count).Transpose(), padded.RowRange(0, rank));
                    Entrywise.Clear(padded.RowRange(rank, width - rank));
                    continue;
                }
                for (var i = first; i < first + count; i++, to += width)
                {
                    var slots = tables._form[axis].Slots.AsSpan(i * rank, rank);
                    for (var k = 0; components is null && k < slots.Length; k++)
                    {
                        var value = Factor.ValueOf(slots[k], point);
                        changes |= BitConverter.DoubleToInt64Bits(value) ^ BitConverter.DoubleToInt64Bits(to[k]);
                        to[k] = value;
                    }
                    for (var k = 0; components is not null && k < components.Length; k++)
                        to[k] = components[k] < 0 ? 0 : Factor.ValueOf(slots[components[k]], point);
                    for (var k = components?.Length ?? rank; k < width; k++)
                        to[k] = 0;
                }
            }
            if (changes != 0)
                tables.HasChanged = true;
        }
    }
}
