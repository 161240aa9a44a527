using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>The distinct points of a <see cref="DistanceTerm"/>, copied to the columns of one matrix.</summary>
internal sealed unsafe class PointSet
{
    /// <summary>So many rows of one matrix are copied together, since each of its cache lines holds several.</summary>
    private const int Band = 32;

    private readonly Dictionary<(object Storage, int Offset, int Stride, int Length), int> _places = [];
    private readonly List<(DataView Point, string Source)> _points = [];
    private double[] _items = [], _norms = [];
    private (object? Storage, int Offset, int Stride, int Length) _lastKey;
    private int _lastPlace;

    /// <summary>That of the longest point. The others end in zeros.</summary>
    public int Length { get; private set; }

    public StridedMatrix Matrix { get; private set; }

    /// <summary>The square of each point's length.</summary>
    public double[] Norms => _norms;

    public void Clear()
    {
        _places.Clear();
        _points.Clear();
        _lastKey = default;
        Length = 0;
    }

    /// <summary>A point that is stable is read at the end, and any other now.</summary>
    [MethodImpl(Simd.Hot)]
    public int PlaceOf(Binder binder, in DataView point, string source, bool isStable)
    {
        var key = (point.Storage, point.Layout.Offset, point.Layout.RowStride, point.Rows);
        var isKnown = isStable
            ? key == _lastKey || _places.TryGetValue(key, out _lastPlace)
            : key == _lastKey && IsLastCopy(point);
        _lastKey = key;
        if (isKnown)
            return _lastPlace;
        Deadline.PollItems(point.Rows);
        binder.Distinct(point.Storage, source);
        Length = Math.Max(Length, point.Rows);
        _lastPlace = _points.Count;
        _points.Add((isStable && point.IsDense ? point : DataView.Of(ToArray(point), source), source));
        if (isStable)
            _places[key] = _lastPlace;
        return _lastPlace;
    }

    /// <summary>Reads the points, and checks that they are finite.</summary>
    public void Copy(Binder binder)
    {
        Matrix = StridedMatrix.In(ref _items, Length, _points.Count);
        StridedMatrix.In(ref _norms, _points.Count, 1);
        var parts = WorkerPool.Parts(4L * Matrix.Count, _points.Count / Band);
        WorkerPool.Run(new Copier(this, parts), parts, binder.Threads);
        for (var i = 0; i < _points.Count; i++)
        {
            if (!double.IsFinite(_norms[i]))
                binder.Finite(_points[i].Point, _points[i].Source);
        }
        _points.Clear();
        _places.Clear();
        _lastKey = default;
    }

    private static double[] ToArray(in DataView point)
    {
        var copy = new double[point.Rows];
        point.CopyTo(copy, View.ColumnMajor(0, point.Rows, 1));
        return copy;
    }

    private bool IsLastCopy(in DataView point) =>
        point is { IsDense: true, Layout.RowStride: 1 }
        && point.Dense.Slice(point.Layout.Offset, point.Rows).SequenceEqual(_points[_lastPlace].Point.Dense);

    /// <summary>How many points from one on are consecutive rows of a matrix that lies by columns.</summary>
    private int Neighbours(int first, int end)
    {
        var point = _points[first].Point;
        var count = 1;
        while (first + count < end && count < Band && _points[first + count].Point is var next
            && next.Storage == point.Storage
            && (next.Layout.Offset - count, next.Layout.RowStride, next.Rows)
                == (point.Layout.Offset, point.Layout.RowStride, point.Rows))
            count++;
        return count;
    }

    private readonly struct Copier(PointSet set, int parts) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var (start, share) = WorkerPool.Share(part, parts, set._points.Count, Band);
            var length = set.Length;
            for (int i = start, count; i < start + share; i += count)
            {
                var point = set._points[i].Point;
                count = set.Neighbours(i, start + share);
                var copies = set.Matrix.ColumnRange(i, count);
                Deadline.Poll(copies.Count);
                if (point.Rows < length)
                    copies.Span.Clear();
                fixed (double* from = point.Dense, to = copies)
                {
                    if (count > 1)
                        Entrywise.Transpose(
                            from + point.Layout.Offset, point.Layout.RowStride, to, length, point.Rows, count);
                    else
                        VectorKernels.Copy<T>(from + point.Layout.Offset, point.Layout.RowStride, to, 1, point.Rows);
                    for (var k = 0; k < count; k++)
                        set._norms[i + k] = VectorKernels.Dot<T>(to + k * length, to + k * length, length);
                }
            }
        }
    }
}
