using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Optimality;

internal sealed partial class PointCheck
{
    /// <summary>Below this size the objective's terms have all vanished, whatever the model's units.</summary>
    private const double VanishedObjective = 1e-30;

    private readonly List<int> _sloping = [];

    /// <summary>After a judgement, whether some entry of the gradient passed only because its terms are too large to resolve it.</summary>
    public bool ReliesOnRounding { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdict JudgeGradient(Iterate iterate, Extent block, double objectiveWeight, Verdict verdict)
    {
        var (sizes, point, gradient) = (Sizes, iterate.Point, Sizes.Gradient);
        var worst = verdict;
        ReliesOnRounding = false;
        _sloping.Clear();
        for (var j = block.Start; j < block.End; j++)
        {
            var room = Room(j, point[j], gradient[j]);
            if (gradient[j] == 0 || room == 0)
                continue;
            var error = Math.Abs(gradient[j]) / sizes.ToleranceOf(j);
            if (error <= 1)
            {
                ReliesOnRounding |= Math.Abs(gradient[j]) > sizes.StrictToleranceOf(j);
                verdict = verdict.Or(error, Flaw.Gradient, j);
            }
            else if (room <= BoundTolerance(j))
            {
                AddGap(room, _feasibility.Tight(Math.Abs(point[j])), gradient[j], Flaw.Gradient, j);
            }
            else
            {
                worst = worst.Or(error, Flaw.Gradient, j);
                _sloping.Add(j);
            }
        }
        return _sloping.Count == 0 || (verdict.Passes && AreStationaryNextDoor(iterate, objectiveWeight)) ? verdict : worst;
    }

    /// <summary>How far a variable can move downhill before it meets a bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Room(int variable, double value, double slope) =>
        slope > 0 ? value - _problem.Lower[variable] : slope < 0 ? _problem.Upper[variable] - value : _problem.Upper[variable] - _problem.Lower[variable];

    /// <summary>
    /// No relative test can pass an entry whose terms all vanish at the solution, or that is infinitely steep beside it.
    /// Such an entry passes if it does so at a point that is negligibly far away.
    /// </summary>
    private bool AreStationaryNextDoor(Iterate iterate, double objectiveWeight)
    {
        // Offsets inflate the objective's size and a constant its value, so the smaller of the two is the one to trust.
        var unit = Math.Sqrt(Math.Max(1, Math.Abs(Objective)));
        var negligible = Math.Pow(Tolerance.Of(options.OptimalityTolerance, Math.Sqrt(ObjectiveSize), unit), 2) + VanishedObjective;
        var isSmall = ObjectiveSize <= VanishedObjective;
        bool IsVanishing(int j) => (isSmall || Math.Abs(Gradient[j]) <= Sizes.LargestTolerance) && Math.Abs(Gradient[j] * iterate.Point[j]) <= negligible;
        bool IsSteep(int j) => _problem.Binder.Guards.Count > 0 && StepFromEdge(j, iterate.Point[j]) != 0;
        if (!_sloping.TrueForAll(j => IsVanishing(j) || IsSteep(j)))
            return false;

        if (_sloping.Exists(IsVanishing))
        {
            DifferentiateWithoutNegligible(iterate, objectiveWeight, negligible);
            _sloping.RemoveAll(j => IsVanishing(j) && IsStationaryAt(j, evaluator.Point[j]));
        }
        var passes = _sloping.Count == 0 || (_sloping.TrueForAll(IsSteep) && SlopeBackToTheirEdges(iterate, objectiveWeight));
        evaluator.EvaluateAt(iterate.Point);
        return passes;
    }

    /// <summary>Whether each sloping variable, moved a negligible step inwards, slopes back: its minimum is then within that step.</summary>
    private bool SlopeBackToTheirEdges(Iterate iterate, double objectiveWeight)
    {
        iterate.Point.CopyTo(evaluator.Point);
        foreach (var j in _sloping)
            evaluator.Point[j] += StepFromEdge(j, iterate.Point[j]);
        Differentiate(iterate.Slopes, objectiveWeight, _multipliers);
        return _sloping.TrueForAll(j => evaluator.Gradient[j] * StepFromEdge(j, iterate.Point[j]) >= 0);
    }

    private bool IsStationaryAt(int variable, double value) =>
        Math.Abs(evaluator.Gradient[variable]) <= Sizes.ToleranceOf(variable) || Room(variable, value, evaluator.Gradient[variable]) == 0;

    /// <summary>The negligible step inwards for a variable that is no further than that from a bound; else 0.</summary>
    private double StepFromEdge(int variable, double value)
    {
        var step = Math.Max(options.OptimalityTolerance * BoundTolerance(variable), Tolerance.Rounding * Math.Abs(value));
        return value - _problem.Lower[variable] <= step ? step : _problem.Upper[variable] - value <= step ? -step : 0;
    }

    private void DifferentiateWithoutNegligible(Iterate iterate, double objectiveWeight, double negligible)
    {
        var point = evaluator.Point;
        for (var j = 0; j < point.Length; j++)
        {
            if (Math.Abs(point[j]) * Sizes.Of(j) <= 4 * negligible && _problem.Lower[j] <= 0 && _problem.Upper[j] >= 0 && Sizes.Of(j) > 0)
                point[j] = 0;
        }
        var multipliers = _multipliers.ToArray();
        for (var i = 0; i < multipliers.Length; i++)
        {
            if (Math.Abs(multipliers[i]) * _feasibility.RowSize(i) is var work and > 0 && work <= 4 * negligible)
                multipliers[i] = 0;
        }
        Differentiate(iterate.Slopes, objectiveWeight, multipliers);
    }

    private void Differentiate(double[] slopes, double objectiveWeight, double[] multipliers)
    {
        evaluator.Evaluate();
        slopes.CopyTo(evaluator.Slopes);
        evaluator.Pullback(objectiveWeight, multipliers, guardWeights: _guardWeights);
    }
}
