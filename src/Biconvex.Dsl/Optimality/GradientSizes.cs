using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>The Lagrangian's gradient at a point, and how much of each entry may be left. docs/solving.md gives the formula.</summary>
internal sealed class GradientSizes(Evaluator evaluator, double tolerance)
{
    /// <summary>The error of a computed derivative relative to its terms, with room for a method's own rounding.</summary>
    private const double Rounding = 1e-13;

    /// <summary>A slope that is meant to be 0 carries the rounding error of one that is not.</summary>
    private const double LeastSlope = 1e-3;

    private readonly double[] _own = evaluator.Arrays.Take<double>(evaluator.Problem.VariableCount);
    private double[]? _withRows;
    private double[] _totals = [];
    private double _unit, _noise, _rounding, _mostRounding;

    public double[] Gradient { get; } = evaluator.Arrays.Take<double>(evaluator.Problem.VariableCount);

    /// <summary>How much the objective's terms change when every variable changes by its own size. Constants do not count.</summary>
    public double ObjectiveSize { get; private set; }

    /// <summary>What may be left in the entry with the largest terms, short of rounding.</summary>
    public double LargestTolerance => tolerance * _unit;

    /// <summary>The size of the terms of an entry.</summary>
    public double Of(int variable) => _totals[variable];

    /// <summary>What may be left of an entry if rounding is no excuse.</summary>
    public double StrictToleranceOf(int variable) => tolerance * (_totals[variable] < _unit ? _totals[variable] : _unit) + _noise;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToleranceOf(int variable)
    {
        var rounding = _rounding * _own[variable] + Math.Min(_rounding * _totals[variable], _mostRounding);
        var strict = StrictToleranceOf(variable);
        return rounding > strict && double.IsFinite(rounding) ? rounding : strict;
    }

    /// <summary>Differentiates at the point last evaluated and measured.</summary>
    /// <param name="objectiveWeight">The objective's weight.</param>
    /// <param name="multipliers">One for each row.</param>
    /// <param name="guardWeights">One for each guard.</param>
    /// <param name="slopes">Those of the kinks.</param>
    /// <param name="isSteep">Whether the point is at the edge of an atom's domain, where rounding would excuse anything.</param>
    public void Measure(double objectiveWeight, ReadOnlySpan<double> multipliers, ReadOnlySpan<double> guardWeights, ReadOnlySpan<double> slopes, bool isSteep)
    {
        Differentiate(objectiveWeight, [], [], slopes);
        var largestTerm = Largest(evaluator.MeasureGradient(objectiveWeight, [], innerShare: 0));
        _totals = MeasureInto(_own, objectiveWeight, []);
        if (multipliers.ContainsAnyExcept(0.0) || guardWeights.ContainsAnyExcept(0.0))
        {
            Differentiate(objectiveWeight, multipliers, guardWeights, slopes);
            _totals = MeasureInto(_withRows ??= new double[_own.Length], objectiveWeight, multipliers);
        }

        // The objective alone sets the unit, so that multipliers cannot loosen the test by being huge and cancelling.
        var largest = Largest(_own);
        if (objectiveWeight == 0)
            largestTerm = largest = Largest(_totals);
        _unit = Math.Max(10 * largestTerm, Math.Min(1, largest));
        _noise = 4 * Tolerance.Epsilon * Math.Min(1, largestTerm);
        (_rounding, _mostRounding) = (isSteep ? 0 : Rounding, 1e-3 * largest);
        ObjectiveSize = WeightedSum(evaluator.Point, objectiveWeight == 0 ? _totals : _own);
    }

    /// <summary>Adds to one entry of the gradient a term that is the difference of two numbers of the given size.</summary>
    public void Add(int variable, double term, double size)
    {
        var added = Math.Abs(term) + Rounding / tolerance * size;
        Gradient[variable] += term;
        _totals[variable] += added;
        _unit = Math.Max(_unit, added);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Largest(ReadOnlySpan<double> sizes)
    {
        var largest = 0.0;
        foreach (var size in sizes)
        {
            if (size > largest && size < double.PositiveInfinity)
                largest = size;
        }
        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double WeightedSum(ReadOnlySpan<double> point, ReadOnlySpan<double> sizes)
    {
        var sum = 0.0;
        for (var j = 0; j < point.Length; j++)
            sum += double.IsFinite(sizes[j]) ? Math.Abs(point[j]) * sizes[j] : 0;
        return sum;
    }

    private void Differentiate(double objectiveWeight, ReadOnlySpan<double> multipliers, ReadOnlySpan<double> guardWeights, ReadOnlySpan<double> slopes)
    {
        slopes.CopyTo(evaluator.Slopes);
        evaluator.Pullback(objectiveWeight, multipliers, guardWeights: guardWeights);
        evaluator.Gradient.CopyTo(Gradient);
    }

    private double[] MeasureInto(double[] sizes, double objectiveWeight, ReadOnlySpan<double> multipliers)
    {
        foreach (ref var slope in evaluator.Slopes)
            slope = slope == 0 || Math.Abs(slope) >= LeastSlope ? slope : LeastSlope;
        evaluator.MeasureGradient(objectiveWeight, multipliers, innerShare: 1).CopyTo(sizes);
        return sizes;
    }
}
