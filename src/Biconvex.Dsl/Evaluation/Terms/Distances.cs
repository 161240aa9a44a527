using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// A point and a centre of a <see cref="DistanceTerm"/>, by their places, and the slot of their share.
/// </summary>
internal readonly record struct Pairing(int Share, int Point, int Centre, double Coefficient);

/// <summary>
/// Computes a <see cref="DistanceTerm"/> for one workspace, by ‖p − c‖² = ‖p‖² − 2 p·c + ‖c‖². The distances follow
/// from the centres alone, and each centre's weighted sum of points from the shares alone. Each takes one pass over the
/// points, and is kept for as long as what it follows from. For an inner product, p·c stands in the square's place.
/// </summary>
internal sealed unsafe partial class Distances
{
    /// <summary>Below this share of its terms' size, an expanded square has lost too many digits.</summary>
    private const double CloseFit = 1e-4;

    /// <summary>Shorter points cost less to subtract than a product does to store.</summary>
    private const int ShortestForProduct = 16;

    /// <summary>How much slower a point is added to one centre's sum by itself than in a matrix product.</summary>
    private const int CostOfAdding = 3;

    private const int MaxPartsWithSums = 4;

    /// <summary>Sums that are updated gather rounding errors, so they are made afresh this often.</summary>
    private const int UpdatesPerRefresh = 32;

    private double[] _squares = [], _weights = [], _centreItems = [], _centreNorms = [], _products = [], _sumItems = [];
    private double[] _masses = [], _summedWeights = [];
    private StridedMatrix _sums;
    private double _weightedNorms;
    private DistanceTerm _term = null!;
    private Workspace _workspace = null!;
    private int _version, _run, _updates;

    /// <summary>
    /// How many pairs had a weight other than 0 when the shares were read; null if they are yet to be.
    /// </summary>
    private int? _weighted;

    private bool _hasSquares, _hasSums;

    /// <summary>The centres, as the columns of a matrix.</summary>
    public StridedMatrix Centres { get; private set; }

    /// <summary>The square of each centre's length.</summary>
    public double[] CentreNorms => _centreNorms;

    /// <summary>The squared distance of each pair.</summary>
    public double[] Squares => _hasSquares ? _squares : Measure();

    public static Distances Of(DistanceTerm term, Workspace workspace)
    {
        var distances = workspace.Scratch<Distances>(term);
        var isStale = distances._term != term || distances._version != term.Version;
        distances._term = term;
        distances._version = term.Version;
        distances._workspace = workspace;
        distances.ReadCentres(isStale);
        distances._weighted = isStale ? null : distances._weighted;
        if (isStale || distances._run != workspace.Run)
        {
            distances._hasSums = false;
            distances._run = 0;
        }
        return distances;
    }

    /// <summary>
    /// From the sums where each point has about one centre, since they then cost less than the distances.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public double Value(ulong changed)
    {
        if ((changed & _term.ShareBlocks) != 0 || changed == Blocks.All)
            _weighted = null;
        if ((_weighted ??= ReadShares()) <= _term.Points.Matrix.Columns)
        {
            Accumulate();
            if (_term.IsInner)
                return Entrywise.Dot(Centres, _sums);
            var size = _weightedNorms;
            for (var k = 0; k < Centres.Columns; k++)
                size += _masses[k] * _centreNorms[k];
            var value = size - 2 * Entrywise.Dot(Centres, _sums);
            if (value >= CloseFit * Math.Abs(size))
                return value;
        }
        var count = _term.Pairings.Count;
        return Vectors.Dot(_weights.AsSpan(0, count), Squares.AsSpan(0, count));
    }

    [MethodImpl(Simd.Hot)]
    public void Pullback(double weight, ulong blocks)
    {
        var adjoints = _workspace.Adjoints;
        if ((blocks & _term.ShareBlocks) != 0)
        {
            var pairings = _term.Pairings.Items;
            var squares = Squares;
            for (var e = 0; e < pairings.Length; e++)
                adjoints[pairings[e].Share] += weight * pairings[e].Coefficient * squares[e];
        }
        if ((blocks & _term.CentreBlocks) == 0)
            return;
        _weighted ??= ReadShares();
        Accumulate();
        var (ofCentre, ofPoint) = _term.Slopes;
        for (var k = 0; k < Centres.Columns; k++)
        {
            var slots = _term.Centres[k];
            for (var j = 0; j < slots.Rows; j++)
                adjoints[slots[j, 0]] += weight * (ofCentre * _masses[k] * Centres[j, k] + ofPoint * _sums[j, k]);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void ReadCentres(bool isStale)
    {
        var centres = Centres = StridedMatrix.In(ref _centreItems, _term.Points.Length, _term.Centres.Count);
        var values = _workspace.Values;
        StridedMatrix.In(ref _centreNorms, centres.Columns, 1);
        for (var k = 0; k < centres.Columns; k++)
        {
            var slots = _term.Centres[k];
            var centre = centres.ColumnRange(k, 1).Span;
            for (var j = 0; j < centre.Length; j++)
            {
                var value = j < slots.Rows ? values[slots[j, 0]] : 0;
                isStale |= centre[j] != value;
                centre[j] = value;
            }
            _centreNorms[k] = Vectors.Dot(centre, centre);
        }
        _hasSquares &= !isStale;
    }

    /// <summary>Reads each pair's weight. Returns how many are not 0.</summary>
    [MethodImpl(Simd.Hot)]
    private int ReadShares()
    {
        var pairings = _term.Pairings.Items;
        var weights = StridedMatrix.In(ref _weights, pairings.Length, 1).Span;
        var values = _workspace.Values;
        var count = 0;
        var isSame = true;
        for (var e = 0; e < pairings.Length; e++)
        {
            var weight = pairings[e].Coefficient * values[pairings[e].Share];
            isSame &= weights[e] == weight;
            count += weight == 0 ? 0 : 1;
            weights[e] = weight;
        }
        _hasSums &= isSame;
        return count;
    }

    private double[] Measure()
    {
        var points = _term.Points.Matrix;
        var count = _term.Pairings.Count;
        var products = default(StridedMatrix);
        StridedMatrix.In(ref _squares, count, 1);
        if (points.Rows >= ShortestForProduct && 2L * count >= (long)points.Columns * Centres.Columns)
        {
            products = StridedMatrix.In(ref _products, Centres.Columns, points.Columns);
            DenseProduct.Set(products, Centres.Transpose(), points, _workspace.Threads);
        }
        var parts = WorkerPool.Parts(
            (long)count * (products.IsEmpty ? points.Rows + ShortestForProduct : ShortestForProduct), count);
        WorkerPool.Run(new Measurer(this, products, parts), parts, _workspace.Threads);
        _hasSquares = true;
        return _squares;
    }

    /// <summary>Within one run of a method only the changes are added, as few points change their centre.</summary>
    [MethodImpl(Simd.Hot)]
    private void Accumulate()
    {
        if (_hasSums)
            return;
        var pairings = _term.Pairings.Items;
        var norms = _term.Points.Norms;
        var masses = StridedMatrix.In(ref _masses, Centres.Columns, 1).Span;
        var weightedNorms = 0.0;
        var summed = StridedMatrix.In(ref _summedWeights, pairings.Length, 1).Span;
        int saving = 0, nonzeros = 0;
        masses.Clear();
        for (var e = 0; e < pairings.Length; e++)
        {
            masses[pairings[e].Centre] += _weights[e];
            weightedNorms += _weights[e] * norms[pairings[e].Point];
            nonzeros += _weights[e] == 0 ? 0 : 1;
            saving += (_weights[e] == 0 ? 0 : 1) - (_weights[e] == summed[e] ? 0 : 1);
        }
        var mayUpdate = _run != 0 && saving > 0 && double.IsFinite(_weightedNorms) && !masses.Contains(0);
        _weightedNorms = weightedNorms;

        var parts = WorkerPool.Parts(4L * _term.Points.Matrix.Count, MaxPartsWithSums);
        var sums = StridedMatrix.In(ref _sumItems, Centres.Rows, (1 + parts) * Centres.Columns);
        _sums = sums.ColumnRange(0, Centres.Columns);
        if (!mayUpdate || ++_updates == UpdatesPerRefresh)
        {
            Entrywise.Clear(_sums);
            summed.Clear();
            _updates = 0;
        }
        _run = 0;
        var changes = _updates == 0 ? nonzeros : nonzeros - saving;
        if ((long)CostOfAdding * changes > (long)_term.Points.Matrix.Columns * Simd.RoundUp(Centres.Columns, 4))
        {
            AddByProduct(summed);
        }
        else
        {
            WorkerPool.Run(new Adder(this, sums, parts), parts, _workspace.Threads);
            for (var part = 1; part <= parts; part++)
                Entrywise.AddScaled(_sums, 1, sums.ColumnRange(part * Centres.Columns, Centres.Columns));
        }
        _weights.AsSpan(0, pairings.Length).CopyTo(summed);
        _run = _workspace.Run;
        _hasSums = true;
    }

    /// <summary>For shares that are mostly not 0, as in fuzzy clustering.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddByProduct(ReadOnlySpan<double> summed)
    {
        var pairings = _term.Pairings.Items;
        var changes = StridedMatrix.In(ref _products, Centres.Columns, _term.Points.Matrix.Columns);
        changes.Span.Clear();
        for (var e = 0; e < pairings.Length; e++)
            changes[pairings[e].Centre, pairings[e].Point] += _weights[e] - summed[e];
        DenseProduct.Add(_sums, 1, _term.Points.Matrix, changes.Transpose(), _workspace.Threads);
    }
}
