using System.ComponentModel;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// Σ coefficient × share × ‖point − centre‖², as in clustering. The points are data, and the centres plain variables.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public class DistanceTerm : Term
{
    private readonly Dictionary<(int Offset, int Stride, int Length), int> _centrePlaces = [];
    private readonly List<View> _centres = [];
    private int _nextCentre;

    internal Table<Pairing> Pairings { get; } = new();

    internal PointSet Points { get; } = new();

    /// <summary>The slots of the distinct centres.</summary>
    internal IReadOnlyList<View> Centres => _centres;

    internal ulong ShareBlocks { get; private set; }

    internal ulong CentreBlocks { get; private set; }

    /// <summary>Counts the bindings, after each of which the data may differ.</summary>
    internal int Version { get; private set; }

    /// <summary>Whether a pair costs point · centre, which is what is left of the square without its norms.</summary>
    internal bool IsInner => this is InnerProductTerm;

    /// <summary>A pair's gradient in its centre is these multiples of the centre and the point.</summary>
    internal (double Centre, double Point) Slopes => IsInner ? (0, 1) : (2, -2);

    internal override long Work => 3L * Pairings.Count * (1 + Points.Length);

    /// <summary>Adds a pair whose share is a plain variable.</summary>
    public void Add(
        Binder binder, string source, bool isStable, double coefficient, int share, DataView point, string pointSource,
        View centre)
    {
        ArgumentNullException.ThrowIfNull(binder);
        Add(binder, source, isStable, binder.BlocksOf(share), coefficient, share, point, pointSource, centre);
    }

    /// <summary>Adds a pair. A point that is stable lies in storage that binding does not change.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add(
        Binder binder, string source, bool isStable, ulong shareBlocks, double coefficient, int share, DataView point,
        string pointSource, View centre)
    {
        ArgumentNullException.ThrowIfNull(binder);
        centre.Like(point.Layout, source);
        ShareBlocks |= shareBlocks;
        Pairings.Add(
            new(share, Points.PlaceOf(binder, point, pointSource, isStable), PlaceOf(binder, centre), coefficient));
    }

    internal override void Clear()
    {
        Version++;
        Pairings.Clear();
        Points.Clear();
        _centres.Clear();
        _centrePlaces.Clear();
        ShareBlocks = 0;
        CentreBlocks = 0;
    }

    internal override void Close(Binder binder) => Points.Copy(binder);

    internal override double Evaluate(Workspace workspace, ulong changed) =>
        Distances.Of(this, workspace).Value(changed);

    internal override void Pullback(Workspace workspace, double weight, ulong blocks) =>
        Distances.Of(this, workspace).Pullback(weight, blocks);

    internal override void Linearize(Workspace workspace, Partials partials) =>
        new DistancePartials(this, workspace, partials).Give();

    /// <summary>Centres mostly come in turn, which spares looking them up.</summary>
    [MethodImpl(Simd.Inline)]
    private int PlaceOf(Binder binder, View centre)
    {
        var place = _nextCentre < _centres.Count ? _nextCentre : 0;
        var key = (centre.Offset, centre.RowStride, centre.Rows);
        if ((_centres.Count == 0 || !_centres[place].IsSameAs(centre)) && !_centrePlaces.TryGetValue(key, out place))
        {
            CentreBlocks |= binder.BlocksOf(centre.Offset);
            _centrePlaces[key] = place = _centres.Count;
            _centres.Add(centre);
        }
        _nextCentre = place + 1;
        return place;
    }
}

/// <summary>Σ coefficient × share × point · centre, as in spherical clustering.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class InnerProductTerm : DistanceTerm;
