using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Finds the data's scale for each variable that has no box: the size at which its effect on the objective and the rows
/// matches what they hold without it. For a factorisation that is where the product is as large as the data.
/// </summary>
internal sealed class StartScales
{
    private const int MaxSteps = 16, MaxPasses = 6;

    /// <summary>The most work to spend on one pass that scales variables one by one.</summary>
    private const long PassBudget = 2_000_000;

    /// <summary>In natural logarithms: how near a balance is near enough, and the longest step towards it.</summary>
    private const double NearEnough = 0.3, LongestStep = 14;

    private readonly Evaluator _evaluator;
    private readonly StartBox _box;
    private readonly double[] _draws, _scales, _without, _constants;
    private readonly List<double> _ratios = [];

    private StartScales(Evaluator evaluator, StartBox box, double[] draws)
    {
        _evaluator = evaluator;
        _box = box;
        _draws = draws;
        _scales = new double[evaluator.Problem.Variables.Length];
        _without = new double[evaluator.Problem.Rows.Length + 1];
        _constants = new double[evaluator.Problem.Rows.Length + 1];
        Array.Fill(_scales, 1);
    }

    /// <summary>
    /// One scale for each variable of the model. Those that are not drawn keep the values that the evaluator holds.
    /// </summary>
    public static double[] Find(Evaluator evaluator, StartBox box, IReadOnlyList<int> drawn, double[] draws)
    {
        var search = new StartScales(evaluator, box, draws);
        var problem = evaluator.Problem;
        search.Place(drawn, 1);
        int[] open = [.. drawn.Where(variable => box.IsOpen(problem.Variables[variable]))];
        if (open.Length == 0)
            return search._scales;
        search.Balance(open, shares: 0);
        search.ShrinkToFit(open);
        var needsPass = open.Length > 1 && open.Length * problem.Work <= PassBudget;
        for (var pass = 0; pass < MaxPasses && needsPass; pass++)
        {
            needsPass = false;
            foreach (var variable in open)
                needsPass |= search.Balance([variable], shares: problem.Variables.Length);
        }
        return search._scales;
    }

    private void Place(IReadOnlyList<int> variables, double factor)
    {
        foreach (var variable in variables)
            _box.Place(_evaluator.Problem.Variables[variable], factor * _scales[variable], _draws, _evaluator.Point);
    }

    private double EvaluateAt(int[] variables, double factor)
    {
        Place(variables, factor);
        _evaluator.Evaluate();
        return _evaluator.Objective;
    }

    private double Output(int index) => index == 0 ? _evaluator.Objective : _evaluator.Row(index - 1);

    /// <summary>Scales the variables together until they balance. Returns whether they changed.</summary>
    /// <param name="variables">Those to scale.</param>
    /// <param name="shares">
    /// Among how many variables an output may be shared; 0 for all together, against the constants.
    /// </param>
    private bool Balance(int[] variables, int shares)
    {
        EvaluateAt(variables, 0);
        for (var i = 0; i < _without.Length; i++)
        {
            _without[i] = Output(i);
            if (shares == 0)
                _constants[i] = double.IsFinite(_without[i]) ? Math.Abs(_without[i]) : 0;
        }
        var logarithm = FindRoot(at => Imbalance(variables, Math.Exp(at), shares));
        if (Math.Exp(logarithm) > Runaways.FarGrowth && !HasEffect(variables, Math.Exp(logarithm)))
            logarithm = 0;
        foreach (var variable in variables)
            _scales[variable] *= Math.Exp(logarithm);
        Place(variables, 1);
        return logarithm != 0;
    }

    /// <summary>Far enough out, the rounding of terms that cancel would balance anything.</summary>
    private bool HasEffect(int[] variables, double factor)
    {
        EvaluateAt(variables, factor);
        var problem = _evaluator.Problem;
        var sizes = _evaluator.MeasureValues();
        for (var i = 0; i < _without.Length; i++)
        {
            var size = sizes[i == 0 ? problem.Binder.ObjectiveSlot : problem.Rows[i - 1].Slot];
            if (Tolerance.Significant(Output(i) - _without[i], size) != 0)
                return true;
        }
        return false;
    }

    /// <summary>
    /// Secant steps, kept within a bracket, on a function that mostly rises. Null from it means that it cannot tell.
    /// </summary>
    private static double FindRoot(Func<double, double?> function)
    {
        var low = -10 * LongestStep;
        var high = 10 * LongestStep;
        var at = 0.0;
        var derivative = 2.0;
        var best = 0.0;
        var least = double.PositiveInfinity;
        var last = (At: 0.0, Value: double.NaN);
        for (var step = 0; step < MaxSteps; step++)
        {
            // An effect can be lost in the rounding of a far larger constant, so look further out before giving up.
            var found = function(at);
            if (found is null && step >= 2)
                break;
            var value = found ?? -2 * LongestStep;
            if (found is not null && Math.Abs(value) < least)
            {
                best = at;
                least = Math.Abs(value);
            }
            if (least <= NearEnough || high - low < NearEnough)
                break;
            (low, high) = value < 0 ? (at, high) : (low, at);
            if (double.IsFinite(value - last.Value))
                derivative = Math.Clamp((value - last.Value) / (at - last.At), 0.5, 8);
            last = (at, value);
            at -= Math.Clamp(value / derivative, -LongestStep, LongestStep);
            if (at <= low || at >= high)
                at = (low + high) / 2;
        }
        return best;
    }

    /// <summary>The logarithm of effect over rest: the mean of the objective's and the median row's.</summary>
    private double? Imbalance(int[] variables, double factor, int shares)
    {
        EvaluateAt(variables, factor);
        _ratios.Clear();
        var problem = _evaluator.Problem;
        for (var i = 0; i < problem.Rows.Length; i++)
        {
            if (Imbalance(i + 1, shares) is { } ratio)
                _ratios.Add(ratio);
        }
        var objective = Imbalance(0, shares);
        if (_ratios.Count == 0)
            return objective;
        _ratios.Sort();
        var rows = (_ratios[(_ratios.Count - 1) / 2] + _ratios[_ratios.Count / 2]) / 2;
        return (rows + (objective ?? rows)) / 2;
    }

    private double? Imbalance(int output, int shares)
    {
        var ratio = Math.Abs(Output(output) - _without[output])
            / Math.Max(Math.Abs(_without[output]), _constants[output]);
        if (!(ratio > 0) || !double.IsFinite(_without[output]) || (_without[output] == 0 && _constants[output] == 0))
            return null;
        return shares == 0 || ratio > 3 ? Math.Log(Math.Min(ratio, Tolerance.Huge))
            : ratio * shares < 1.0 / 3 ? Math.Log(ratio * shares)
            : 0;
    }

    /// <summary>Where the draws already explain some of the data, a balance overshoots their best fit.</summary>
    private void ShrinkToFit(int[] variables)
    {
        if (_ratios.Count > 0 || _constants[0] == 0)
            return;
        var factor = 1.0;
        var least = Math.Min(_without[0], EvaluateAt(variables, 1));
        for (var step = 0;
            step < 3 && EvaluateAt(variables, factor * Math.Sqrt(0.5)) is var objective && objective < least;
            step++)
        {
            factor = factor * Math.Sqrt(0.5);
            least = objective;
        }
        foreach (var variable in variables)
            _scales[variable] *= factor;
        Place(variables, 1);
    }
}
