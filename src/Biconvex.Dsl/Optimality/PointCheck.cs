using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// The check that earns a status. It takes an iterate's multipliers and slopes as candidates only, and otherwise depends on the point
/// and the data alone. Every call moves the evaluator, and leaves its kink rule exact.
/// </summary>
internal sealed partial class PointCheck(Evaluator evaluator, SolveOptions options)
{
    /// <summary>Stands in for the size of an objective all of whose terms vanish.</summary>
    private const double LeastObjectiveSize = 1e-12;

    private readonly Problem _problem = evaluator.Problem;
    private readonly Feasibility _feasibility = new(evaluator, options.FeasibilityTolerance);
    private readonly double[] _multipliers = new double[evaluator.Problem.Rows.Length];
    private readonly double[] _guardWeights = new double[evaluator.Problem.Guards.Length];
    private GradientSizes? _gradientSizes;
    private double[]? _kinkWeights;
    private double _typicalKink;
    private bool _paysPenalty;

    /// <summary>What is lost by taking for closed the distances that are near but not tight, each times the force across it.</summary>
    private (double Sum, Verdict Largest) _gaps;

    public Evaluator Evaluator => evaluator;

    /// <summary>The objective that is minimised, at the point last visited.</summary>
    public double Objective { get; private set; }

    /// <summary>In the model's units, at the point last visited.</summary>
    public double MaxViolation => _feasibility.MaxViolation;

    /// <summary>Whether the point last visited is within the bounds, and the model has a finite value there.</summary>
    public bool IsDefined => _feasibility.IsDefined;

    /// <summary>Whether the model is defined at the point last visited, with every row within its tolerance.</summary>
    public bool IsFeasible => _feasibility.Verdict.Passes;

    /// <summary>A violation that is within every row's tolerance at every point. Valid after any visit.</summary>
    public double LeastRowTolerance => _feasibility.LeastTolerance;

    /// <summary>After a judgement, the Lagrangian's gradient.</summary>
    public ReadOnlySpan<double> Gradient => Sizes.Gradient;

    /// <summary>After a judgement, the multipliers that it used: those given, less any of the wrong sign or on a slack row.</summary>
    public ReadOnlySpan<double> Multipliers => _multipliers;

    /// <summary>After a judgement, how much the objective's terms change when every variable changes by its own size.</summary>
    public double ObjectiveSize => Sizes.ObjectiveSize;

    /// <summary>Whether the last call was a judgement that the point passed, and would pass as a KKT point in all blocks too.</summary>
    public bool HasFoundKktPoint { get; private set; }

    private GradientSizes Sizes => _gradientSizes ??= new(evaluator, options.OptimalityTolerance);

    /// <summary>Evaluates a point exactly, and finds whether it is feasible.</summary>
    public void Visit(ReadOnlySpan<double> point)
    {
        _feasibility.Visit(point);
        (Objective, HasFoundKktPoint) = (evaluator.Objective, false);
    }

    /// <summary>By how much the point last visited violates a row.</summary>
    public double Violation(int row) => _feasibility.Violation(row);

    /// <summary>The violation that a row may have at the point last visited. Only a row with no more slack may carry a multiplier.</summary>
    public double RowTolerance(int row) => _feasibility.RowTolerance(row);

    /// <summary>A variable this near to a bound counts as on it.</summary>
    public double BoundTolerance(int variable) => _feasibility.Near(_feasibility.Sizes[variable]);

    /// <summary>Only a guard this near to zero may carry a multiplier.</summary>
    public double GuardTolerance(int guard) => _feasibility.Near(_feasibility.Sizes[_problem.Guards[guard]]);

    /// <summary>After a judgement: a kink's slopes must be a subgradient at arguments this near to its own.</summary>
    public double KinkTolerance(int kink) => Math.Max(TightKinkTolerance(kink), _feasibility.Near(0));

    /// <summary>After a judgement, how much of the Lagrangian's gradient in a variable may be left.</summary>
    public double GradientTolerance(int variable) => Sizes.ToleranceOf(variable);

    /// <summary>Visits the iterate, and judges it as a KKT point of the model in one block, or in all for null.</summary>
    public Verdict Judge(Iterate iterate, int? block = null) => Judge(iterate, block, null);

    /// <summary>Visits the iterate, and judges it as a stationary point of the subproblem.</summary>
    public Verdict Judge(Iterate iterate, Subproblem subproblem) => Judge(iterate, subproblem.Block, subproblem);

    private Verdict Judge(Iterate iterate, int? block, Subproblem? subproblem)
    {
        Visit(iterate.Point);
        if (!IsDefined)
            return _feasibility.Verdict;
        var objectiveWeight = _problem.ObjectiveName is null ? 0 : subproblem?.ObjectiveWeight ?? 1;
        (_gaps, _paysPenalty) = (default, false);
        var isSteep = ChooseGuardWeights(iterate);
        ChooseMultipliers(iterate, subproblem, needsNone: objectiveWeight == 0 && IsFeasible && subproblem is null or { Proximal: null, Shifts: null });

        var verdict = JudgeSlopes(iterate, Blocks.Of(block), objectiveWeight, subproblem is null ? _feasibility.Verdict : default);
        Sizes.Measure(objectiveWeight, _multipliers, _guardWeights, iterate.Slopes, isSteep);
        AddProximalTerm(iterate.Point, subproblem);
        verdict = JudgeGradient(iterate, _problem.Block(block), objectiveWeight, verdict);
        var gap = _gaps.Sum / (options.OptimalityTolerance * (ObjectiveSize + LeastObjectiveSize));
        verdict = verdict.Or(gap, _gaps.Largest.Flaw, _gaps.Largest.Index);
        HasFoundKktPoint = verdict.Passes && IsFeasible && !_paysPenalty && block is null
            && subproblem is null or { ObjectiveWeight: 1, Proximal: null, Shifts: null, Penalty.IsSquared: false };
        return verdict;
    }

    private void AddGap(double distance, double tight, double force, Flaw flaw, int index)
    {
        if (distance > tight && force != 0)
            _gaps = (_gaps.Sum + distance * Math.Abs(force), _gaps.Largest.Or(distance * Math.Abs(force), flaw, index));
    }

    /// <summary>Returns whether some guard is so near its edge that rounding decides its atom's slope.</summary>
    private bool ChooseGuardWeights(Iterate iterate)
    {
        var sizes = _feasibility.Sizes;
        var isSteep = false;
        for (var g = 0; g < _guardWeights.Length; g++)
        {
            var (distance, size) = (evaluator.Guard(g), sizes[_problem.Guards[g]]);
            _guardWeights[g] = distance <= GuardTolerance(g) ? -Math.Max(iterate.GuardMultipliers[g], 0) : 0;
            AddGap(distance, _feasibility.Tight(size), _guardWeights[g], Flaw.Domain, g);
            isSteep |= distance < 1e-9 * size;
        }
        return isSteep;
    }

    /// <summary>Moves each candidate into the range that its row allows. Whether that mattered shows in the gradient.</summary>
    private void ChooseMultipliers(Iterate iterate, Subproblem? subproblem, bool needsNone)
    {
        Array.Clear(_multipliers);
        for (var i = 0; i < _multipliers.Length && !needsNone; i++)
        {
            var row = _problem.Rows[i];
            if (row.Kind == RowKind.Vacuous || (row.IsDomain && row.Slot < _problem.VariableCount))
                continue;
            var (g, shift, candidate) = (evaluator.Row(i), subproblem?.Shifts?[i] ?? 0, iterate.Multipliers[i]);
            _multipliers[i] = OneSided(i, g - shift, candidate, subproblem);
            if (row.Kind == RowKind.Equality)
                _multipliers[i] -= OneSided(i, -g - shift, -candidate, subproblem);
        }
    }

    /// <summary>The multiplier of excess ≤ 0.</summary>
    private double OneSided(int row, double excess, double candidate, Subproblem? subproblem)
    {
        var (tolerance, price) = (RowTolerance(row), subproblem?.Penalty.Of(row) ?? double.PositiveInfinity);
        if (excess < -tolerance)
            return 0;
        var isEnforced = subproblem is null || (subproblem.MayEnforceRows && excess <= tolerance);
        if (!isEnforced && subproblem!.Penalty.IsSquared)
        {
            var blur = 8 * Tolerance.Rounding * _feasibility.RowSize(row);
            return Math.Clamp(candidate, 2 * price * Math.Max(excess - blur, 0), 2 * price * Math.Max(excess + blur, 0));
        }
        if (subproblem is not null && excess > tolerance)
            return price;
        var multiplier = Math.Clamp(candidate, 0, isEnforced ? double.PositiveInfinity : price);
        if (excess < 0 || multiplier < price * (1 - options.OptimalityTolerance))
            AddGap(Math.Abs(excess), _feasibility.Tight(_feasibility.RowSize(row)), multiplier, Flaw.Complementarity, row);
        else
            _paysPenalty = true;
        return multiplier;
    }

    private Verdict JudgeSlopes(Iterate iterate, ulong blocks, double objectiveWeight, Verdict verdict)
    {
        var kinks = _problem.Kinks;
        if (kinks.IsEmpty)
            return verdict;
        iterate.Slopes.CopyTo(evaluator.Slopes);
        WeighKinks(objectiveWeight);
        for (var k = 0; k < kinks.Length; k++)
        {
            if (_kinkWeights![k] == 0 || (kinks[k].Blocks & blocks) == 0)
                continue;
            var (kind, range) = (kinks[k].Kind, kinks[k].Arguments);
            var slopes = iterate.Slopes.AsSpan(range.Start, range.Count);
            var excess = Subgradients.Excess(kind, slopes) / options.OptimalityTolerance;
            var value = evaluator.KinkValue(k);
            var miss = Subgradients.Miss(kind, value, evaluator.KinkArguments.Slice(range.Start, range.Count), slopes);

            // A slope may be off by the tolerance itself, and arguments on opposite sides of the kink are twice as far apart.
            miss = (miss - (IsMagnitude(kind) ? options.OptimalityTolerance * value : 0)) / 2;
            if (!(excess <= 1 && miss <= 0))
            {
                verdict = verdict.Or(excess, Flaw.Slope, k).Or(miss / KinkTolerance(k), Flaw.Slope, k);
                AddGap(miss, TightKinkTolerance(k), _kinkWeights[k], Flaw.Slope, k);
            }
        }
        return verdict;
    }

    private static bool IsMagnitude(KinkKind kind) => kind is not (KinkKind.Max or KinkKind.MaxEigenvalue);

    private void WeighKinks(double objectiveWeight)
    {
        var kinks = _problem.Kinks;
        _kinkWeights ??= new double[kinks.Length];
        evaluator.Pullback(objectiveWeight, _multipliers, guardWeights: _guardWeights);
        var sum = 0.0;
        for (var k = 0; k < kinks.Length; k++)
        {
            _kinkWeights[k] = evaluator.KinkWeight(k);
            sum += IsMagnitude(kinks[k].Kind) ? evaluator.KinkValue(k) : 0;
        }
        _typicalKink = sum / kinks.Length;
    }

    /// <summary>The typical kink's value serves as the unit, since no offset in the variables can inflate it.</summary>
    private double TightKinkTolerance(int kink)
    {
        var (range, size) = (_problem.Kinks[kink].Arguments, 0.0);
        foreach (var slot in _problem.KinkArguments.Slice(range.Start, range.Count))
            size = Math.Max(size, _feasibility.Sizes[slot]);
        return Tolerance.Of(options.FeasibilityTolerance, size, unit: Math.Max(1, _typicalKink));
    }

    private void AddProximalTerm(double[] point, Subproblem? subproblem)
    {
        if (subproblem is not { Proximal: { } weights, Centre: { } centre })
            return;
        var block = _problem.Block(subproblem.Block);
        for (var j = block.Start; j < block.End; j++)
            Sizes.Add(j, weights[j] * (point[j] - centre[j]), weights[j] * Math.Abs(point[j]));
    }
}
