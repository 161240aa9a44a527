using System.Runtime.CompilerServices;
using Biconvex.Dsl.Cones;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// The Newton system [H + shift, Jᵀ; J, −D] of a lifted problem. It stays in the model's units: a factorisation with no
/// pivoting does not care about scale, so only regularisation and norms use the <see cref="Units"/>.
/// </summary>
internal sealed class KktSystem
{
    /// <summary>A diagonal of this many units decides its node's step alone.</summary>
    public const double Huge = Cone.Inactive;

    /// <summary>Keeps pivots from zero. Refinement takes its effect out again.</summary>
    private const double Regularisation = 1e-9;

    /// <summary>It grows by this factor while rows are too nearly dependent to give the right inertia.</summary>
    private const double RegularisationGrowth = 10;

    /// <summary>How the shift is searched for, after algorithm IC of Wächter and Biegler (2006).</summary>
    private const double FirstShiftGrowth = 20, ShiftGrowth = 6, ShiftDecay = 3, MaxShift = 1e30;

    private const int MaxRefinements = 6;

    private readonly LiftedProblem _lifted;
    private readonly KktPattern _pattern;
    private readonly SparseLdl _factor;
    private readonly double[] _edges, _regularised, _unrefined, _residual, _weights, _spreads;

    /// <summary>
    /// The sign that each node's regularisation has; 0 for the last node of a norm, which needs none.
    /// </summary>
    private readonly sbyte[] _signs;
    private readonly int _negatives;
    private double _lastShift;

    public KktSystem(LiftedProblem lifted, KktPattern pattern)
    {
        var count = pattern.Factor.Count;
        _lifted = lifted;
        _pattern = pattern;
        _factor = new(pattern.Factor, lifted.Arrays);
        _edges = lifted.Arrays.Take<double>(pattern.Factor.Edges.Length);
        double[] EachNode() => lifted.Arrays.Take<double>(count);
        _regularised = EachNode();
        _residual = EachNode();
        _weights = EachNode();
        _signs = new sbyte[count];
        Diagonal = EachNode();
        Units = EachNode();
        Right = EachNode();
        Solution = EachNode();
        _spreads = EachNode();
        _unrefined = EachNode();
        _signs.AsSpan().Fill(-1);
        _signs.AsSpan(0, pattern.Layout.ColumnCount).Fill(1);
        foreach (var cone in pattern.Cones)
            _signs[cone.Nodes.End - 1] = (sbyte)(cone.IsNorm ? 0 : -1);
        _negatives = _signs.AsSpan().Count((sbyte)-1);
    }

    public double[] Diagonal { get; }

    /// <summary>The natural size of each diagonal entry.</summary>
    public double[] Units { get; }

    /// <summary>The right-hand side.</summary>
    public double[] Right { get; }

    public double[] Solution { get; }

    /// <summary>
    /// How many units the last factorisation added to the Hessian to make it convex along the constraints.
    /// </summary>
    public double Shift { get; private set; }

    /// <summary>Forgets the shifts that earlier points needed.</summary>
    public void Reset()
    {
        Shift = 0;
        _lastShift = 0;
    }

    /// <summary>
    /// Takes the Hessian for these multipliers, the Jacobian, and the cones' frames. The caller adds the rest of the
    /// diagonal.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(double[] multipliers, bool withHessian = true)
    {
        var layout = _pattern.Layout;
        var sizes = _lifted.Sizes;
        var hessian = _lifted.Hessian(multipliers);
        var edgeSources = _pattern.EdgeSources;
        var diagonalSources = _pattern.DiagonalSources;
        for (var edge = 0; edge < edgeSources.Length; edge++)
            _edges[edge] = withHessian ? LiftedProblem.Finite(hessian[edgeSources[edge]]) : 0;
        _lifted.Jacobian.AsSpan(0, layout.Starts[layout.ScalarCount]).CopyTo(_edges.AsSpan(edgeSources.Length));
        for (var column = 0; column < diagonalSources.Length; column++)
        {
            Diagonal[column] = _lifted.Proximal(column)
                + (diagonalSources[column] < 0 ? 0 : LiftedProblem.Finite(hessian[diagonalSources[column]]));
            Units[column] = sizes.ColumnUnit(column);
        }
        for (var row = 0; row < layout.ScalarCount; row++)
            (Diagonal[layout.ColumnCount + row], Units[layout.ColumnCount + row]) =
                (-_lifted.DualRegularisation[row], sizes.RowUnit(row));
        foreach (var cone in _lifted.Cones)
        {
            var unit = sizes.RowUnit(cone.Place.Rows.Start);
            cone.WriteEdges(_lifted.Jacobian, _edges.AsSpan(cone.Place.FirstEdge));
            for (var node = cone.Place.Nodes.Start; node < cone.Place.Nodes.End; node++)
                (Diagonal[node], Units[node]) =
                    (-cone.Scaling[node - cone.Place.Nodes.Start], _signs[node] == 0 ? 1 / unit : unit);
        }
    }

    /// <summary>
    /// Factorises with about the least shift that gives the inertia of a minimum. Fails only on numbers that are not
    /// finite.
    /// </summary>
    /// <param name="firstShift">The shift to try first if one is needed and none was before.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor(double firstShift)
    {
        MeasureSpreads();
        var shift = 0.0;
        var rowRegularisation = Regularisation;
        while (Factor(shift, rowRegularisation) is var negatives && negatives != _negatives)
        {
            if (negatives < _negatives)
                rowRegularisation *= RegularisationGrowth;
            shift = shift > 0 ? shift * (_lastShift > 0 ? ShiftGrowth : FirstShiftGrowth)
                : _lastShift > 0 ? Math.Max(_lastShift / ShiftDecay, Regularisation)
                : firstShift;
            if (shift > MaxShift || _lifted.IsInterrupted)
                return false;
        }
        Shift = shift;
        _lastShift = shift > 0 ? shift : _lastShift;
        for (var node = 0; node < _weights.Length; node++)
        {
            Diagonal[node] += _signs[node] > 0 ? shift * Units[node] : 0;
            var inverse = 1 / (Units[node] + Math.Abs(Diagonal[node]));
            _weights[node] = Units[node] * inverse * inverse;
        }
        return true;
    }

    /// <summary>
    /// Finds the <see cref="Solution"/>, and refines it until the relative residual is this small or stops falling.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double tolerance)
    {
        Right.CopyTo(Solution, 0);
        _factor.Solve(Solution);
        var goal = tolerance * Norm(Right);
        var error = MeasureResidual();
        for (var pass = 0; pass < MaxRefinements && error > goal; pass++)
        {
            Solution.CopyTo(_unrefined, 0);
            _factor.Solve(_residual);
            Vectors.Add(Solution, 1, _residual, Solution);
            var refined = MeasureResidual();
            if (!(refined < error))
                _unrefined.CopyTo(Solution, 0);
            if (!(refined < error / 2))
                return;
            error = refined;
        }
    }

    /// <summary>
    /// Finds about what the columns add to each row's pivot, so that a row whose gradient vanishes is not swamped by
    /// its regularisation.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureSpreads()
    {
        var edges = _pattern.Factor.Edges;
        var spreads = _spreads;
        var columns = _pattern.Layout.ColumnCount;
        for (var node = 0; node < spreads.Length; node++)
            spreads[node] = node < columns ? 1 / (Units[node] + Math.Abs(Diagonal[node])) : Units[node] / Huge;
        for (var edge = _pattern.EdgeSources.Length; edge < edges.Length; edge++)
        {
            if (edges[edge].To < columns)
                spreads[edges[edge].From] += _edges[edge] * _edges[edge] * spreads[edges[edge].To];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Factor(double shift, double rowRegularisation)
    {
        for (var node = 0; node < _regularised.Length; node++)
            _regularised[node] = Diagonal[node]
                + (_signs[node] > 0
                    ? (Regularisation + shift) * Units[node]
                    : _signs[node] * rowRegularisation * _spreads[node]);
        return _factor.Factor(_regularised, _edges);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MeasureResidual()
    {
        var solution = Solution;
        var residual = _residual;
        var edges = _pattern.Factor.Edges;
        var values = _edges;
        for (var node = 0; node < residual.Length; node++)
            residual[node] = Right[node] - Diagonal[node] * solution[node];
        for (var edge = 0; edge < edges.Length; edge++)
        {
            var (from, to) = edges[edge];
            residual[from] -= values[edge] * solution[to];
            residual[to] -= values[edge] * solution[from];
        }
        return Norm(residual);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Norm(double[] vector)
    {
        var squares = 0.0;
        for (var node = 0; node < vector.Length; node++)
            squares += _weights[node] * vector[node] * vector[node];
        return Math.Sqrt(squares);
    }
}
