using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>Measures what gain counts as none at a point, and how exactly each derivative is known there.</summary>
internal sealed class CheckScales(Evaluator evaluator, LocalProgram program, double tolerance)
{
    /// <summary>
    /// Keeps the allowance positive where every term vanishes, and leaves room to square its reciprocal.
    /// </summary>
    private const double MinAllowance = 1e-100;

    /// <summary>
    /// Multipliers whose terms outweigh the objective's by more than this lose its gradient in rounding.
    /// </summary>
    private const double MaxCancellation = 1e9;

    /// <summary>A floor of this many times a derivative's terms still leaves it eight digits.</summary>
    private const double MaxFloor = 1e6;

    /// <summary>A domain constraint with less room than this share of its terms has under four digits left.</summary>
    private const double EdgeShare = 1e4 * Tolerance.Rounding;

    private readonly Problem _problem = evaluator.Problem;
    private readonly double[] _objectiveTerms = evaluator.Arrays.Take<double>(evaluator.Problem.VariableCount);
    private readonly double[] _reaches = evaluator.Arrays.Take<double>(program.ColumnCount);
    private double _linearPart;

    /// <summary>The objective's derivatives, as large as a multiplier may need to balance.</summary>
    private double[] Slopes => field ??= DistrustsCurvature ? new double[_objectiveTerms.Length] : _objectiveTerms;

    /// <summary>How much the objective's terms change when every variable changes by its own size.</summary>
    public double ObjectiveSize { get; private set; }

    /// <summary>Whether the multipliers are too large to prove anything.</summary>
    public bool IsSwamped { get; private set; }

    /// <inheritdoc cref="Verdict.ReliesOnRounding"/>
    public bool ReliesOnRounding { get; private set; }

    /// <summary>Whether the curvature may hold for no distance, and so is no measure of a derivative.</summary>
    public bool DistrustsCurvature { get; init; }

    /// <summary>How far a variable without a bound is taken to be able to go.</summary>
    public static double Reach(ReadOnlySpan<double> point) => Math.Max(Vectors.MaxAbs(point), 1);

    /// <summary>Comes first, at the point last measured, and overwrites the evaluator's adjoints.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MeasureObjective(double objectiveWeight)
    {
        evaluator.Pullback(objectiveWeight, []);
        evaluator.MeasureGradient(objectiveWeight, [], innerShare: 1).CopyTo(_objectiveTerms);
        ObjectiveSize = WeightedSum(evaluator.Point, _objectiveTerms);
        _linearPart = WeightedSum(evaluator.Point, evaluator.Gradient);
        for (var j = 0; DistrustsCurvature && j < _objectiveTerms.Length; j++)
            Slopes[j] = Math.Abs(evaluator.Gradient[j]) + Tolerance.Rounding * _objectiveTerms[j];
    }

    /// <summary>Completes the program, once the evaluator has pulled its Lagrangian back.</summary>
    /// <param name="value">Of the function that is minimised.</param>
    /// <param name="objectiveWeight">As for <see cref="MeasureObjective"/>.</param>
    /// <param name="multipliers">Those of the model's rows.</param>
    public void Complete(double value, double objectiveWeight, double[] multipliers)
    {
        MeasureTerms(objectiveWeight, multipliers);
        SetAllowance(Math.Abs(value));
        AddFloors();

        var own = Math.Abs(value) + WeightedSum(evaluator.Point, Slopes)
            + WeightedSum(_reaches.AsSpan(0, Slopes.Length), Slopes);

        // A row such as Pos(r) ≤ 0 has no size, and only the rows of its atom show what its multiplier weighs.
        var objectiveRows = program.ObjectiveRows;
        var constraints = TermsOf(program.Rows[..objectiveRows.Start]) + TermsOf(program.Rows[objectiveRows.End..]);
        IsSwamped = own > 0 && constraints > MaxCancellation * own;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double WeightedSum(ReadOnlySpan<double> weights, ReadOnlySpan<double> values)
    {
        var sum = 0.0;
        for (var j = 0; j < weights.Length; j++)
            sum += double.IsFinite(values[j]) ? Math.Abs(weights[j] * values[j]) : 0;
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double TermsOf(ReadOnlySpan<LocalRow> rows)
    {
        var sum = 0.0;
        foreach (ref readonly var row in rows)
            sum += row.Multiplier == 0 ? 0 : Math.Abs(row.Multiplier) * row.Size;
        return sum;
    }

    /// <summary>
    /// Rounding inside a residual moves the data a little, and gains nothing. A term multiplies its residual out, and
    /// so its inner sizes count.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureTerms(double objectiveWeight, double[] multipliers)
    {
        var hasTerms = _problem.Terms.Count > 0;
        var sizes = hasTerms && !multipliers.ContainsAnyExcept(0.0)
            ? _objectiveTerms
            : evaluator.MeasureGradient(objectiveWeight, multipliers, innerShare: hasTerms ? 1 : 0);
        var terms = program.Terms;
        Array.Clear(terms);
        Array.Clear(_reaches);
        var columns = program.EntryColumns;
        var values = program.EntryValues;
        foreach (ref readonly var row in program.Rows)
        {
            for (var k = row.Entries.Start; k < row.Entries.End; k++)
            {
                if (values[k] == 0)
                    continue;
                terms[columns[k]] += Math.Max(Math.Abs(row.Multiplier), row.MultiplierSize) * Math.Abs(values[k]);
                _reaches[columns[k]] =
                    double.MaxNative(_reaches[columns[k]], Math.Max(row.Size, row.MinSize) / Math.Abs(values[k]));
            }
        }
        for (var j = 0; j < sizes.Length; j++)
            terms[j] = double.MaxNative(terms[j], double.IsFinite(sizes[j]) ? sizes[j] : 0);
    }

    /// <summary>The tolerance's share of the objective, less any constant in it, and what rounding hides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetAllowance(double value)
    {
        var linear = _linearPart + TermsOf(program.Rows);
        var quadratic = 0.0;
        var point = evaluator.Point;
        for (var j = 0; j < point.Length; j++)
            quadratic += program.Curvature[j] * point[j] * point[j];

        var varying = ObjectiveSize + linear + quadratic + Tolerance.Rounding * value;
        var rounding = Tolerance.Rounding * Tolerance.Rounding * quadratic;
        if (value <= Tolerance.Rounding * linear)
            rounding += Tolerance.Rounding * linear;
        if (IsBesideEdge())
            rounding = 0;
        program.Allowance = Math.Max(tolerance * Math.Min(value, varying) + rounding, MinAllowance);
        ReliesOnRounding = rounding > program.Allowance / 2;
        program.Scale = program.Allowance / tolerance;
    }

    /// <summary>There an atom may blow up, so that rounding seems worth more than the whole objective.</summary>
    public bool IsBesideEdge()
    {
        foreach (ref readonly var row in program.Rows.Slice(_problem.Rows.Length, _problem.DomainConstraints.Length))
        {
            if (-row.Value < EdgeShare * row.Size)
                return true;
        }
        return false;
    }

    /// <summary>
    /// A derivative whose terms vanish still has the scale of its curvature, or else of the rows that it is in.
    /// A row may be in other units than the variable, so its scale could hide a gain that the curvature shows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddFloors()
    {
        var terms = program.Terms;
        var typical = DistrustsCurvature ? program.Scale / Reach(evaluator.Point) : double.PositiveInfinity;
        for (var column = 0; column < terms.Length; column++)
        {
            var fromRows = _reaches[column] > 0 ? program.Scale / _reaches[column] : 0;
            var fromCurvature = double.MinNative(
                Math.Sqrt(program.Scale * program.Curvature[column]),
                MaxFloor * double.MaxNative(terms[column], typical));
            terms[column] = double.MaxNative(terms[column], fromCurvature > 0 ? fromCurvature : fromRows);
        }
    }
}
