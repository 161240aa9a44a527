using System.ComponentModel;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// Σ coefficient × share × ‖point − centre‖², as in clustering. The points are data; shares and centres are plain
/// variables.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class DistanceTerm : Term
{
    private readonly Dictionary<(object Storage, int Offset, int Stride, int Length), int> _pointPlaces = [];
    private readonly Dictionary<(int Offset, int Stride, int Length), int> _centrePlaces = [];
    private (object? Storage, int Offset, int Stride, int Length) _lastPoint;
    private int _lastPlace;

    internal Table<Pairing> Pairings { get; } = new();

    /// <summary>Copies of the points, end to end.</summary>
    internal Table<double> Points { get; } = new();

    /// <summary>The slots of the distinct centres, end to end.</summary>
    internal Table<int> CentreSlots { get; } = new();

    internal ulong ShareBlocks { get; private set; }

    internal ulong CentreBlocks { get; private set; }

    internal override long Work => 3L * Pairings.Count * (1 + (Pairings.Count == 0 ? 0 : Pairings.Items[0].Length));

    /// <summary>
    /// Adds a pair. A point that is stable lies in storage that binding does not change, so one copy serves all its
    /// pairs.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Add(
        Binder binder, string source, bool isStable, double coefficient, int share, DataView point, string pointSource,
        View centre)
    {
        ArgumentNullException.ThrowIfNull(binder);
        centre.Like(point.Layout, source);
        var key = (point.Storage, point.Layout.Offset, point.Layout.RowStride, point.Rows);
        var isCopied = isStable
            ? key == _lastPoint || _pointPlaces.TryGetValue(key, out _lastPlace)
            : key == _lastPoint && IsLastCopy(point);
        if (!isCopied)
        {
            _lastPlace = Points.Count;
            var copy = Points.Reserve(point.Rows);
            point.CopyTo(copy, View.ColumnMajor(0, point.Rows, 1));
            binder.Distinct(point.Storage, pointSource);
            if (Binder.FirstNotFinite(copy) >= 0)
                binder.Finite(point, pointSource);
            if (isStable)
                _pointPlaces[key] = _lastPlace;
        }
        _lastPoint = key;
        ShareBlocks |= binder.BlocksOf(share);
        Pairings.Add(new(share, _lastPlace, PlaceOf(binder, centre), point.Rows, coefficient));
    }

    internal override void Clear()
    {
        Pairings.Clear();
        Points.Clear();
        CentreSlots.Clear();
        _pointPlaces.Clear();
        _centrePlaces.Clear();
        _lastPoint = default;
        ShareBlocks = 0;
        CentreBlocks = 0;
    }

    internal override double Evaluate(Workspace workspace, ulong changed) =>
        workspace.Scratch<Distances>(this).Evaluate(this, workspace, changed);

    internal override void Pullback(Workspace workspace, double weight, ulong blocks) =>
        workspace.Scratch<Distances>(this).Pullback(this, workspace, weight, blocks);

    internal override void Linearize(Workspace workspace, Partials partials) =>
        workspace.Scratch<Distances>(this).Linearize(this, workspace, partials);

    private bool IsLastCopy(DataView point) =>
        point is { IsDense: true, Layout.RowStride: 1 }
        && point.Dense.Slice(point.Layout.Offset, point.Rows).SequenceEqual(Points.Items[_lastPlace..]);

    [MethodImpl(Simd.Hot)]
    private int PlaceOf(Binder binder, View centre)
    {
        var key = (centre.Offset, centre.RowStride, centre.Rows);
        if (_centrePlaces.TryGetValue(key, out var place))
            return place;
        CentreBlocks |= binder.BlocksOf(centre.Offset);
        _centrePlaces[key] = place = CentreSlots.Count;
        for (var j = 0; j < centre.Rows; j++)
            CentreSlots.Add(centre[j, 0]);
        return place;
    }
}
