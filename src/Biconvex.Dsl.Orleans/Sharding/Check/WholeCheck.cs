using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// The check that earns a status, as <see cref="PointCheck"/> makes it. The quadratic program of the whole is the sum
/// of the shards' programs, so each shard expands its own, and they search the sum together. Every number in a verdict
/// is the whole's, and the same on all shards.
/// </summary>
internal sealed class WholeCheck
{
    /// <summary>As in <see cref="GainCheck"/>: the conjugate gradients without a factor, and their budget.</summary>
    private const long MinSteps = 20, MaxSteps = 500, StepBudget = 2_000_000_000;

    /// <summary>As there: how far a subgradient may leave its dual set, and how often it is brought back.</summary>
    private const double MaxOvershoot = 1e-8, MaxExpansions = 4;

    private readonly Whole _whole;
    private readonly Feasibility _feasibility;
    private readonly Linearization? _linearization;
    private readonly OutputGradients? _gradients;
    private readonly Lagrangian _lagrangian;
    private readonly CheckScales _scales;
    private readonly WholeSearch _search;
    private readonly WholeEdges _edges;
    private readonly StepEnd? _stepEnd;

    /// <param name="whole">The problem.</param>
    /// <param name="areSetsAlike">Whether every shard puts the same rows and atoms on the shared variables.</param>
    public WholeCheck(Whole whole, bool areSetsAlike)
    {
        _whole = whole;
        var evaluator = whole.Evaluator;
        var problem = whole.Problem;
        var isSmall = whole.Shared.Count <= SchurPreconditioner.MaxShared;
        var plan = isSmall ? whole.Methods.CheckPlan() : null;
        HasFactor = Team.All(plan is not null);
        _feasibility = new(evaluator, whole.Options.FeasibilityTolerance);
        _linearization = HasFactor ? new(evaluator, plan!.Sparsity) : null;
        _gradients = HasFactor ? null : new(evaluator);
        _lagrangian = new(_feasibility, HasFactor ? _linearization!.GradientOf : _gradients!.Of);
        _stepEnd = Team.All(GainCheck.IsQuadraticInEachBlock(evaluator)) ? null : new WholeStepEnd(this);
        _scales = new(evaluator, Program, whole.Options.OptimalityTolerance)
        {
            DistrustsCurvature = _stepEnd is not null,
        };
        Program.Hessian.DifferencesTerms = !HasFactor;

        var set = new WorkingSet(Program);
        IWholePreconditioner preconditioner = HasFactor || (isSmall && !areSetsAlike)
            ? new SchurPreconditioner(Program, set, whole.Shared, _linearization, HasFactor ? plan : null)
            : new OwnerPreconditioner(Program, set, whole.Shared);
        var steps = Team.Min(
            problem.HasOneBlock ? Math.Clamp(StepBudget / Math.Max(problem.Work, 1), MinSteps, MaxSteps) : MinSteps);
        _search = new(Program, set, whole.Shared, preconditioner, HasFactor ? null : (int)steps);
        _edges = new(whole, _lagrangian, _search.Step.Descent);
    }

    /// <inheritdoc cref="PointCheck.HasFactor"/>
    public bool HasFactor { get; }

    private LocalProgram Program => _lagrangian.Program;

    private Team Team => _whole.Team;

    /// <summary>
    /// Judges a point as a stationary point of the penalty function. Multipliers are only candidates.
    /// </summary>
    /// <param name="iterate">This shard's. Its shared entries are replaced by the owner's.</param>
    /// <param name="subproblem">This shard's penalty function, with no proximal term.</param>
    /// <param name="wantsStep">Whether to complete the step even once it is known to gain too much.</param>
    public Verdict Judge(Iterate iterate, Subproblem subproblem, bool wantsStep = false)
    {
        var duals = iterate.Clone(_whole.Problem);
        _whole.Shared.Broadcast(duals.Point);
        var value = _whole.Total(_feasibility.Visit(duals.Point));
        if (!value.IsDefined)
            return new(Flaw.Domain, duals) { Value = value };
        if (_whole.Problem.ObjectiveName is null && value.IsFeasible)
            return new(Flaw.None, duals) { Value = value, IsKktPoint = true };

        var verdict = JudgeVisited(duals, subproblem, wantsStep) with { Value = value };
        var inside = _edges.StepInside(duals.Point, verdict);
        var end = FindMispredictedEnd(verdict, subproblem);
        var isTorn = inside is not null && end is not null
            && _whole.Evaluate(inside).Objective - value.Objective > verdict.Allowance / 2;
        if ((isTorn ? end : inside ?? end) is { } nearby)
            verdict = JudgeFrom(nearby, verdict, subproblem);
        return verdict with { Value = value, IsKktPoint = verdict.IsKktPoint && verdict.Passes && value.IsFeasible };
    }

    /// <summary>
    /// The check's steps, and a mean of copies, leave the zeros of an ℓ₁ term a little off. This restores them in a
    /// point near the one last judged, if it then still passes.
    /// </summary>
    public Verdict RestoreZeros(Verdict solved, Subproblem subproblem)
    {
        var iterate = solved.Duals.Clone(_whole.Problem);
        var point = iterate.Point;
        for (var j = 0; j < point.Length; j++)
        {
            if (Program.Terms[j] > 0 && Math.Abs(point[j]) * Program.Terms[j] < solved.Allowance)
                point[j] = 0;
        }
        _whole.Clamp(point);
        return Team.Any(!_whole.Problem.AtomCalls.IsEmpty)
            && Team.Any(!point.SequenceEqual(solved.Duals.Point))
            && Judge(iterate, subproblem) is { IsKktPoint: true } restored ? restored : solved;
    }

    private double[]? FindMispredictedEnd(Verdict verdict, Subproblem subproblem) => verdict.Passes
        ? _stepEnd?.FindIfMispredicted(verdict, subproblem, _search.Step.Move, _search.Step.Derivatives)
        : null;

    /// <summary>The gain is what the move to a point nearby makes, and what is left from there.</summary>
    private Verdict JudgeFrom(double[] nearby, Verdict first, Subproblem subproblem, int move = 1)
    {
        var value = _whole.Total(_feasibility.Visit(nearby));
        if (!value.IsDefined)
            return first with { Flaw = Flaw.Undecided, Gain = double.PositiveInfinity };
        var further = JudgeVisited(first.Duals, subproblem, wantsStep: true);
        var gain = Math.Max(first.Value.Objective - value.Objective, 0) + further.Gain;
        var next = gain <= further.Allowance ? FindMispredictedEnd(further, subproblem) : null;
        if (next is not null && move < PointCheck.MaxMoves)
            return JudgeFrom(next, first, subproblem, move + 1);
        if (next is not null || _edges.StepInside(nearby, further) is not null)
            gain = double.PositiveInfinity;
        return further with
        {
            Flaw = further.Passes && !(gain <= further.Allowance) ? Flaw.Gain : further.Flaw,
            Gain = gain,
            Descent = further.Descent ?? new(nearby, new double[nearby.Length], FirstObstacle: 1, Leader: 0),
        };
    }

    /// <summary>
    /// A bound that took a subgradient outside its dual set is void, and so is one whose multipliers collapsed.
    /// It is sought again from what was found.
    /// </summary>
    private Verdict JudgeVisited(Iterate duals, Subproblem subproblem, bool wantsStep)
    {
        for (var expansion = 1; ; expansion++)
        {
            var verdict = JudgeOnce(duals, subproblem, wantsStep, out var overshoot);
            if (!verdict.Passes || (overshoot <= MaxOvershoot && !(Team.Sum(_search.Set.Collapse()) > Program.Scale)))
                return verdict;
            if (expansion == MaxExpansions)
                return verdict with { Flaw = Flaw.Undecided, IsKktPoint = false };
        }
    }

    private Verdict JudgeOnce(Iterate duals, Subproblem subproblem, bool wantsStep, out double overshoot)
    {
        overshoot = 0;
        var verdict = Expand(duals, subproblem);
        if (Team.Any(_scales.IsSwamped || Enumerable.Range(0, duals.Point.Length).Any(_edges.HasInfiniteDescent)))
            return verdict;

        _linearization?.UpdateHessian();
        var (gain, isSettled) = _search.Run(verdict.Allowance, wantsStep);
        var point = _whole.Evaluator.Point.ToArray();
        var step = _search.Step.Descent;
        var paysPenalty = false;
        foreach (ref readonly var row in Program.Rows)
            paysPenalty |= row.Rest != 0;
        Span<double> most =
        [
            -_search.Set.LengthToFirstObstacle(step),
            step.AsSpan(0, duals.Point.Length).ContainsAnyExcept(0.0) ? 1 : 0,
            paysPenalty ? 1 : 0,
            _lagrangian.Read(_search.Set.Multipliers, _search.Step.Derivatives, duals, shifts: null),
        ];
        Team.Reduce([], most);
        overshoot = most[3];
        var passes = isSettled && gain <= verdict.Allowance;
        return verdict with
        {
            Flaw = passes ? Flaw.None : isSettled && double.IsFinite(gain) ? Flaw.Gain : Flaw.Undecided,
            Gain = double.IsNaN(gain) ? double.PositiveInfinity : gain,
            Descent = most[1] == 0 ? null : new(point, step[..duals.Point.Length], -most[0], Leader: 0),
            IsKktPoint = passes && most[2] == 0,
            HasIdleProduct = passes && HasIdleProduct(),
        };
    }

    /// <summary>
    /// Writes this shard's program, and moves what belongs to the shared columns to the owner. The others see no terms
    /// there, so their working sets hold those columns still.
    /// </summary>
    private Verdict Expand(Iterate duals, Subproblem subproblem)
    {
        var weight = _whole.Problem.ObjectiveName is null ? 0 : 1;
        var value = Math.Abs(Team.Sum(subproblem.ValueAt(_feasibility)));
        _ = _feasibility.Sizes;
        _gradients?.Forget();
        _linearization?.UpdateJacobian();
        _lagrangian.Bounds.Read(block: null, mayEnforceRows: true, shifts: null);
        _lagrangian.AdmitSubgradients(duals.Subgradients, block: null);
        _scales.MeasureObjective(weight);
        _lagrangian.Expand(duals, block: null, subproblem, weight);
        _scales.Complete(value, weight, duals.Multipliers);

        var shared = _whole.Shared;
        shared.Collect(Program.Gradient);
        shared.Collect(Program.Curvature);
        shared.Min(Program.Below);
        shared.Min(Program.Above);

        // Each shard's terms have a floor, so their sum would excuse more than one machine does.
        shared.Max(Program.Terms);
        if (!Team.IsOwner)
            shared.Clear(Program.Terms);

        // Each shard's allowance is a share of its varying terms, or of the whole value if that is less. Where it
        // relies on rounding, at least half of it is rounding.
        Span<double> sums =
            [Program.Allowance, _scales.ReliesOnRounding ? Program.Allowance / 2 : 0, _scales.ObjectiveSize];
        Team.Reduce(sums);
        var tolerance = _whole.Options.OptimalityTolerance;
        var allowance = tolerance * value + sums[1] is > 0 and var most ? Math.Min(sums[0], most) : sums[0];
        Program.Allowance = allowance / Team.Count;
        Program.Scale = allowance / tolerance;
        return new(Flaw.Undecided, duals)
        {
            Allowance = allowance,
            ObjectiveSize = sums[2],
            ReliesOnRounding = sums[1] > allowance / 2,
        };
    }

    private bool HasIdleProduct()
    {
        _whole.Shared.Broadcast(Program.Gradient);
        return Team.Any(IdleProducts.Exist(_whole.Evaluator, Program));
    }

    private sealed class WholeStepEnd(WholeCheck check)
        : StepEnd(check._feasibility, check.Program, check.HasFactor, check._whole.Options.OptimalityTolerance)
    {
        protected override bool Any(bool holds) => check.Team.Any(holds);

        protected override void Collect(Span<double> vector) => check._whole.Shared.Collect(vector);
    }
}
