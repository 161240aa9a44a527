using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>What a model comes to at a point.</summary>
/// <param name="Objective">As minimised.</param>
/// <param name="MaxViolation">In the model's units.</param>
/// <param name="IsDefined">Whether the point is within the bounds, and the model has a finite value there.</param>
/// <param name="IsFeasible">Whether the model is defined, with every row within its tolerance.</param>
internal readonly record struct PointValue(double Objective, double MaxViolation, bool IsDefined, bool IsFeasible);

/// <summary>What a row comes to at a point.</summary>
/// <param name="Value">Its g.</param>
/// <param name="Violation">By how much it misses; 0 if it holds.</param>
/// <param name="Tolerance">The violation that it may have.</param>
internal readonly record struct RowValue(double Value, double Violation, double Tolerance);

/// <summary>
/// The check that earns a status: is the point feasible, and how much could the objective still improve?
/// Each answer depends on its arguments and the data alone, so no call relies on an earlier one.
/// </summary>
/// <param name="evaluator">Scratch memory. Every call moves it, and leaves its atom rule exact.</param>
/// <param name="options">The tolerances.</param>
/// <param name="plan">Gives the analysis when it is needed, or null if the Hessian costs too much to factorise.</param>
internal sealed class PointCheck(Evaluator evaluator, SolveOptions options, Func<CheckPlan?>? plan = null)
{
    /// <summary>How many points nearby are judged before the gain is left undecided.</summary>
    private const int MaxMoves = 30;

    private readonly Feasibility _feasibility = new(evaluator, options.FeasibilityTolerance);
    private Linearization? _linearization;

    public Problem Problem { get; } = evaluator.Problem;

    /// <summary>The other parts, if the model is one part of a sum. Values and verdicts are then the sum's.</summary>
    public Peers Peers { get; init; } = Peers.None;

    /// <summary>A violation that every row may have, wherever the point.</summary>
    public double MinRowTolerance => _feasibility.MinTolerance;

    /// <summary>Whether gains are bounded by a factorisation, and not estimated by a few conjugate gradients.</summary>
    public bool HasFactor => Gain.HasFactor;

    private GainCheck Gain => field ??= new(_feasibility, plan?.Invoke(), options.OptimalityTolerance, Peers);

    private SteepEdges Edges => field ??= new(Problem, Gain, Peers, options.OptimalityTolerance);

    public PointValue Evaluate(ReadOnlySpan<double> point) => Peers.Total(_feasibility.Visit(point));

    /// <summary>The error that rounding may leave in the objective at a point.</summary>
    public double ObjectiveRounding(ReadOnlySpan<double> point)
    {
        _feasibility.Visit(point);
        return Peers.Sum(Tolerance.Rounding * _feasibility.Sizes[Problem.Binder.ObjectiveSlot]);
    }

    public RowValue[] Rows(ReadOnlySpan<double> point)
    {
        Evaluate(point);
        var rows = new RowValue[Problem.Rows.Length];
        for (var i = 0; i < rows.Length; i++)
            rows[i] = new(evaluator.Row(i), evaluator.Violation(i), _feasibility.RowTolerance(i));
        return rows;
    }

    /// <summary>The function that a subproblem minimises. It is infinite where the model is not defined.</summary>
    /// <remarks>The multipliers price the violations that are within tolerance.</remarks>
    public double PenaltyFunction(
        Subproblem subproblem, ReadOnlySpan<double> point, ReadOnlySpan<double> multipliers) => Peers.Sum(
        _feasibility.Visit(point).IsDefined ? subproblem.ValueAt(_feasibility, multipliers) : double.PositiveInfinity);

    /// <summary>For each variable, the distance from a bound that counts as none.</summary>
    public double[] VariableTolerances(ReadOnlySpan<double> point)
    {
        Evaluate(point);
        return Array.ConvertAll(point.ToArray(), value => _feasibility.Near(Math.Abs(value)));
    }

    /// <summary>The typical sizes near a point. Without the pattern of the Jacobian they are rougher.</summary>
    public Scaling Scale(ReadOnlySpan<double> point, Sparsity? sparsity)
    {
        Evaluate(point);
        return Scaling.At(evaluator, sparsity is null ? null : _linearization ??= new(evaluator, sparsity));
    }

    /// <summary>Judges the iterate as a KKT point of the model in one block, or in all for null.</summary>
    public Verdict Judge(Iterate iterate, int? block = null) => Judge(iterate, new Question(block, null));

    /// <summary>Judges the iterate as a stationary point of the subproblem.</summary>
    public Verdict Judge(Iterate iterate, Subproblem subproblem) =>
        Judge(iterate, new Question(subproblem.Block, subproblem));

    /// <summary>Judges the iterate's point. Its multipliers are only candidates.</summary>
    public Verdict Judge(Iterate iterate, Question question)
    {
        Peers.Broadcast(iterate.Point);
        var value = Evaluate(iterate.Point);
        var verdict = JudgeVisited(iterate, question, value);
        return verdict with { Value = value, IsKktPoint = verdict.IsKktPoint && verdict.Passes && value.IsFeasible };
    }

    /// <summary>
    /// A step from a feasible stationary point along which the Lagrangian curves down between blocks. Null if there is
    /// none, or if finding one would take a factorisation that the model cannot afford. None is sought with peers.
    /// </summary>
    public Descent? FindNegativeCurvature(Iterate iterate, Subproblem subproblem)
    {
        var question = new Question(subproblem.Block, subproblem);
        var mayBeSaddle =
            question.IsOfModel && Peers.Count == 1 && Problem is { HasOneBlock: false, ObjectiveName: not null };
        return mayBeSaddle && HasFactor && Evaluate(iterate.Point).IsFeasible
            ? Gain.FindNegativeCurvature(iterate.Clone(Problem), question)
            : null;
    }

    private Verdict JudgeVisited(Iterate iterate, Question question, PointValue value)
    {
        var duals = iterate.Clone(Problem);
        if (!value.IsDefined || (question.Subproblem is null && !value.IsFeasible))
            return new(value.IsDefined ? Flaw.Violation : Flaw.Domain, duals);
        if (Peers.All(IsOnlyAskedToBeFeasible(question.Subproblem)))
        {
            Array.Clear(duals.Multipliers);
            return new(Flaw.None, duals) { IsKktPoint = question.IsOfModel };
        }

        var verdict = Gain.Judge(duals, question);
        var inside = Edges.StepInside(iterate.Point, verdict);
        var end = Gain.FindMispredictedEnd(verdict, question.Subproblem);

        // The move inside is far longer than a step, but it may tear the two arguments of a perspective apart.
        var isTorn = inside is not null && end is not null
            && Fall(inside, iterate.Point, verdict, question) > verdict.Allowance / 2;
        return (isTorn ? end : inside ?? end) is { } nearby
            ? JudgeFrom(nearby, iterate, verdict, question)
            : new DearTraces(_feasibility, Gain, Peers).Review(iterate.Point, verdict, question);
    }

    /// <summary>A search for a feasible point that has found one needs no multipliers.</summary>
    private bool IsOnlyAskedToBeFeasible(Subproblem? subproblem) =>
        (Problem.ObjectiveName is null || subproblem?.ObjectiveWeight == 0)
        && subproblem?.Proximal is null
        && (subproblem?.ValueAt(_feasibility) ?? 0) == 0;

    /// <summary>The gain is what the move to a point nearby makes, and what is left from there.</summary>
    private Verdict JudgeFrom(double[] nearby, Iterate iterate, Verdict first, Question question)
    {
        var duals = iterate;
        for (var move = 1; ; move++)
        {
            var gained = Fall(iterate.Point, nearby, first, question);
            if (!double.IsFinite(gained))
                return first with { Flaw = Flaw.Undecided, Gain = double.PositiveInfinity };

            var further = Gain.Judge(duals.Clone(Problem), question);
            var gain = Math.Max(gained, 0) + further.Gain;
            var next = gain <= further.Allowance ? Gain.FindMispredictedEnd(further, question.Subproblem) : null;
            if (next is not null && move < MaxMoves)
            {
                nearby = next;
                duals = further.Duals;
                continue;
            }
            if (next is not null || Edges.StepInside(nearby, further) is not null)
                gain = double.PositiveInfinity;
            return further with
            {
                Flaw = !further.Passes || gain <= further.Allowance ? further.Flaw
                    : double.IsFinite(gain) ? Flaw.Gain
                    : Flaw.Undecided,
                Gain = gain,
                Descent = further.Descent ?? Descent.To(nearby),
            };
        }
    }

    /// <summary>How far the judged function falls between two points, beyond rounding. Visits the second.</summary>
    private double Fall(double[] from, double[] to, Verdict verdict, Question question)
    {
        double ValueAt(double[] point) => question.Subproblem is { } subproblem
            ? PenaltyFunction(subproblem, point, verdict.Duals.Multipliers)
            : Evaluate(point) is { IsDefined: true } value ? value.Objective : double.PositiveInfinity;

        var before = ValueAt(from);
        var after = ValueAt(to);
        return Tolerance.Significant(before - after, double.MinNative(Math.Abs(before), Math.Abs(after)));
    }
}
