using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>Evaluates a point exactly, and says which rows hold there and how near counts as on an edge.</summary>
internal sealed class Feasibility(Evaluator evaluator, double tolerance)
{
    /// <summary>
    /// A point whose variables are all smaller than this is taken to be near the origin, and not to be in small units.
    /// </summary>
    private const double MinTypicalVariable = 1e-3;

    private readonly Problem _problem = evaluator.Problem;
    private readonly double[] _rowTolerances = new double[evaluator.Problem.Rows.Length];
    private RowScales? _scales;
    private double[] _sizes = [];
    private bool _isMeasured;
    private double _typicalVariable;

    public Evaluator Evaluator => evaluator;

    /// <summary>The largest variable, taken between <see cref="MinTypicalVariable"/> and 1.</summary>
    public double TypicalVariable => Near(0) / tolerance;

    /// <summary>
    /// The size of each slot's terms. They are measured when first asked for, so ask before the evaluator moves.
    /// </summary>
    public ReadOnlySpan<double> Sizes
    {
        get
        {
            if (!_isMeasured)
                Measure();
            return _sizes;
        }
    }

    /// <summary>A violation that no row's tolerance is below, wherever the point. A visit must come first.</summary>
    public double MinTolerance { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PointValue Visit(ReadOnlySpan<double> point)
    {
        evaluator.AtomRule = AtomRule.Exact;
        if (_scales is null)
            FindScales();
        evaluator.EvaluateAt(point);
        _isMeasured = false;
        var maxViolation = 0.0;
        var isDefined = IsWithinBounds(point) && double.IsFinite(evaluator.Objective);
        for (var i = 0; i < _rowTolerances.Length; i++)
        {
            isDefined &= double.IsFinite(evaluator.Row(i));
            maxViolation = Math.Max(maxViolation, evaluator.Violation(i));
        }
        var isFeasible = isDefined;
        for (var i = 0; i < _rowTolerances.Length && isFeasible && maxViolation > MinTolerance; i++)
            isFeasible = evaluator.Violation(i) <= RowTolerance(i);
        return new(evaluator.Objective, maxViolation, isDefined, isFeasible);
    }

    public double RowSize(int row) => Sizes[_problem.Rows[row].Slot] + Math.Abs(_problem.Rows[row].Limit);

    /// <summary>Stands in for a row's size where its terms vanish.</summary>
    public double RowScale(int row) => Math.Min(1, _scales!.Of(row, TypicalVariable));

    public double RowTolerance(int row)
    {
        if (!_isMeasured)
            Measure();
        return _rowTolerances[row];
    }

    /// <summary>
    /// How near a value with terms of this size must be to an edge for rounding or the tolerance alone to explain the
    /// distance.
    /// </summary>
    public double Tight(double size) => Tolerance.Of(tolerance, size);

    /// <summary>
    /// How near it must be to count as on the edge at all. This differs where the terms vanish, as at a bound of zero.
    /// </summary>
    public double Near(double size)
    {
        if (!_isMeasured)
            Measure();
        return Math.Max(Tight(size), tolerance * _typicalVariable);
    }

    private void FindScales()
    {
        _scales = new(evaluator);
        var least = 1.0;
        for (var i = 0; i < _rowTolerances.Length; i++)
            least = Math.Min(least, _scales.Of(i, MinTypicalVariable));
        MinTolerance = tolerance * least;
    }

    private bool IsWithinBounds(ReadOnlySpan<double> point) => Vectors.IsWithin(point, _problem.Lower, _problem.Upper);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure()
    {
        var sizes = evaluator.MeasureValues();
        if (_sizes.Length == 0)
            _sizes = new double[sizes.Length];
        sizes.CopyTo(_sizes);
        _isMeasured = true;
        var largest = MinTypicalVariable;
        for (var j = 0; j < _problem.VariableCount && largest < 1; j++)
            largest = Math.Max(largest, sizes[j]);
        _typicalVariable = Math.Min(largest, 1);
        for (var i = 0; i < _rowTolerances.Length; i++)
            _rowTolerances[i] = Math.Max(Tight(RowSize(i)), tolerance * Math.Min(1, _scales!.Of(i, _typicalVariable)));
    }
}
