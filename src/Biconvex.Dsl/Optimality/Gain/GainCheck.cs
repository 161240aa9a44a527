using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;

namespace Biconvex.Dsl.Optimality;

/// <summary>Finds how much the quadratic model of a problem at one point can gain.</summary>
internal sealed class GainCheck
{
    /// <summary>
    /// Without a factor: the conjugate gradients that any model gets, and the most that a convex one does.
    /// </summary>
    private const int MinSteps = 20, MaxSteps = 500;

    /// <summary>The multiplications that the steps of a convex model may take beyond those.</summary>
    private const long StepBudget = 2_000_000_000;

    /// <summary>
    /// A turn of a subgradient by δ leaves a curved dual set by δ² / 2. This much is lost in the tolerance.
    /// </summary>
    private const double MaxOvershoot = 1e-8;

    private const int MaxExpansions = 4;

    /// <summary>A distance from zero that is worth this share of the allowance is none, even a million times.</summary>
    private const double MaxGive = 1e-6;

    private readonly Feasibility _feasibility;
    private readonly Evaluator _evaluator;
    private readonly Problem _problem;
    private readonly Peers _peers;
    private readonly CheckPlan? _plan;
    private readonly Linearization? _linearization;
    private readonly OutputGradients? _gradients;
    private readonly Lagrangian _lagrangian;
    private readonly CheckScales _scales;
    private readonly GainSearch _search;

    /// <summary>Null if each block's Hessian is the same wherever that block moves.</summary>
    private readonly StepEnd? _stepEnd;

    /// <param name="feasibility">Visits the points.</param>
    /// <param name="plan">Null if the Hessian costs too much to factorise.</param>
    /// <param name="tolerance">The share of the objective that counts as no gain.</param>
    /// <param name="peers">The other parts of the sum, if the model is one part.</param>
    public GainCheck(Feasibility feasibility, CheckPlan? plan, double tolerance, Peers peers)
    {
        plan = peers.All(plan is not null) ? plan : null;
        _peers = peers;
        _feasibility = feasibility;
        _evaluator = feasibility.Evaluator;
        _problem = _evaluator.Problem;
        _plan = plan;
        _linearization = plan is null ? null : new(_evaluator, plan.Sparsity);
        _gradients = plan is null ? new(_evaluator) : null;
        _lagrangian = new(feasibility, _linearization is null ? _gradients!.Of : _linearization.GradientOf);
        _stepEnd = peers.All(IsQuadraticInEachBlock(_evaluator))
            ? null
            : new(feasibility, Program, peers, HasFactor, tolerance);
        _scales = new(_evaluator, Program, tolerance) { DistrustsCurvature = _stepEnd is not null };
        _search = new(Program, peers, HasFactor);
        Program.Hessian.DifferencesTerms = plan is null;
    }

    /// <summary>
    /// Whether the gain is bounded by a factorisation, and not estimated by a few conjugate gradients.
    /// </summary>
    public bool HasFactor => _plan is not null;

    /// <summary>That of the last call.</summary>
    public LocalProgram Program => _lagrangian.Program;

    /// <summary>Those of the last call.</summary>
    public Treatment Bounds => _lagrangian.Bounds;

    /// <summary>The rows of the last program that are domain constraints.</summary>
    public ReadOnlySpan<LocalRow> DomainConstraints => _lagrangian.DomainConstraints;

    /// <summary>The last step, in all the program's columns.</summary>
    public ReadOnlySpan<double> Step => _search.Step.Descent;

    /// <summary>That of the objective in the function that is judged.</summary>
    public static double ObjectiveWeight(Problem problem, Subproblem? subproblem) =>
        problem.ObjectiveName is null ? 0 : subproblem?.ObjectiveWeight ?? 1;

    /// <summary>Judges the point last visited, where the model is defined.</summary>
    /// <param name="duals">Candidates, which become the verdict's.</param>
    /// <param name="question">What the point is to be stationary for.</param>
    public Verdict Judge(Iterate duals, Question question)
    {
        // A bound that took a subgradient outside its dual set is void, so the program is expanded again from inside.
        for (var expansion = 1; ; expansion++)
        {
            var verdict = JudgeOnce(duals, question, out var overshoot);
            if (!verdict.Passes || (overshoot <= MaxOvershoot && !(_search.Set.Collapse() > Program.Scale)))
                return verdict;
            if (expansion == MaxExpansions)
                return verdict with { Flaw = Flaw.Undecided, IsKktPoint = false };
        }
    }

    /// <summary>Whether a column with room has a derivative that is not finite.</summary>
    public bool HasInfiniteDescent(int column) =>
        !double.IsFinite(Program.Gradient[column]) && (double.IsNaN(Program.Gradient[column])
            ? Program.Below[column] + Program.Above[column] > 0
            : Program.Room(column, Program.Gradient[column]) > 0);

    /// <inheritdoc cref="PointCheck.FindNegativeCurvature"/>
    public Descent? FindNegativeCurvature(Iterate duals, Question question)
    {
        Expand(duals, question);
        return !HasInfiniteDescent() && _search.TryFindNegativeCurvature(FormHessian(), _plan!) ? Descend() : null;
    }

    /// <summary>For the verdict just given, see <see cref="StepEnd"/>; null unless it passes and is refuted.</summary>
    public double[]? FindMispredictedEnd(Verdict verdict, Subproblem? subproblem) => verdict.Passes
        ? _stepEnd?.FindIfMispredicted(verdict, subproblem, _search.Step.Move, _search.Step.Derivatives)
        : null;

    /// <summary>A term is known by its loss, since its partials may be far too many to visit.</summary>
    private static bool IsQuadraticInEachBlock(Evaluator evaluator)
    {
        const byte Higher = 3;
        var problem = evaluator.Problem;
        if (problem.Terms.OfType<LossTerm>().Any(term => term.Pieces.Any(piece => piece.Loss != Loss.Squares)))
            return false;
        evaluator.Workspace.SkipsTerms = true;
        var isQuadratic = Enumerable.Range(1, problem.BlockCount).All(one => !evaluator.Degrees(one).Contains(Higher));
        evaluator.Workspace.SkipsTerms = false;
        return isQuadratic;
    }

    /// <summary>Writes the program about the point last visited. The verdict has only its scales.</summary>
    private Verdict Expand(Iterate duals, Question question)
    {
        var (block, subproblem, _) = question;
        var objectiveWeight = ObjectiveWeight(_problem, subproblem);
        var value = _peers.Sum(subproblem?.ValueAt(_feasibility) ?? _evaluator.Objective);

        // Before the subgradients change, as an atom's size is measured through them.
        _ = _feasibility.Sizes;
        _gradients?.Forget();
        _linearization?.UpdateJacobian();
        Bounds.Read(block, subproblem?.MayEnforceRows ?? true, subproblem?.Shifts);
        _peers.Narrow(Bounds);
        _lagrangian.AdmitSubgradients(duals.Subgradients, block);
        _scales.MeasureObjective(objectiveWeight);
        _lagrangian.Expand(duals, block, subproblem, objectiveWeight);
        _scales.Complete(value, objectiveWeight, duals.Multipliers);
        var verdict = new Verdict(Flaw.Undecided, duals)
        {
            Allowance = Program.Allowance,
            ObjectiveSize = _scales.ObjectiveSize,
            ReliesOnRounding = _scales.ReliesOnRounding,
            IsBesideEdge = _scales.IsBesideEdge(),
        };
        return _peers.Join(Program, verdict, value);
    }

    private Verdict JudgeOnce(Iterate duals, Question question, out double overshoot)
    {
        overshoot = 0;
        var (block, subproblem, wantsStep) = question;
        var verdict = Expand(duals, question);
        if (_peers.Any(_scales.IsSwamped || HasInfiniteDescent()))
            return verdict;

        var (gain, isSettled) =
            _search.Run(_linearization is null ? null : FormHessian, _plan, Steps(block), wantsStep);
        var descent = Descend();
        overshoot = _peers.Max(
            _lagrangian.Read(_search.Set.Multipliers, _search.Step.Derivatives, duals, subproblem?.Shifts));
        var passes = isSettled && gain <= Program.Allowance;
        return verdict with
        {
            Flaw = passes ? Flaw.None : isSettled && double.IsFinite(gain) ? Flaw.Gain : Flaw.Undecided,
            Gain = double.IsNaN(gain) ? double.PositiveInfinity : gain,
            Descent = descent,
            IsKktPoint = passes && question.IsOfModel && !_peers.Any(PaysPenalty()),
            HasIdleProduct = passes && block is null && HasIdleProduct(),
        };
    }

    private bool HasIdleProduct()
    {
        _peers.Broadcast(Program.Gradient);
        return _peers.Any(IdleProducts.Exist(_evaluator, Program));
    }

    private bool HasInfiniteDescent()
    {
        for (var j = 0; j < _problem.VariableCount; j++)
        {
            if (HasInfiniteDescent(j))
                return true;
        }
        return false;
    }

    private Linearization FormHessian()
    {
        _linearization!.UpdateHessian();
        return _linearization;
    }

    /// <summary>In one block the model is convex, and as many steps as it has variables solve it exactly.</summary>
    private int Steps(int? block) => (int)_peers.Min(block is null && !_problem.HasOneBlock
        ? MinSteps
        : Math.Clamp(StepBudget / Math.Max(_problem.Work, 1), MinSteps, MaxSteps));

    private bool PaysPenalty()
    {
        foreach (ref readonly var row in Program.Rows)
        {
            if (row.Rest != 0)
                return true;
        }
        return false;
    }

    /// <summary>The spring that holds a variable on a corner gives a little, which must not spoil a zero.</summary>
    private bool RestsAtZero(int j, double value, double step) =>
        Math.Abs(value + step) * Program.Terms[j] < MaxGive * Program.Allowance
        && Math.Abs(value) * Program.Terms[j] < Program.Allowance
        && Bounds.Lower[j] < 0 && Bounds.Upper[j] > 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Descent? Descend()
    {
        if (!_peers.Any(Step[.._problem.VariableCount].ContainsAnyExcept(0.0)))
            return null;
        var point = _evaluator.Point.ToArray();
        var step = Step[.._problem.VariableCount].ToArray();
        var leader = 0;
        var largest = 0.0;
        for (var j = 0; j < step.Length; j++)
        {
            var effect = Math.Abs(step[j]) * Program.Terms[j];
            if (effect > largest)
            {
                leader = j;
                largest = effect;
            }
            if (Program.Terms[j] > 0 && RestsAtZero(j, point[j], step[j]))
                point[j] = step[j] = 0;
        }
        _peers.Broadcast(point);
        _peers.Broadcast(step);
        return new(point, step, _search.Set.LengthToFirstObstacle(Step), leader);
    }
}

/// <summary>What a point is judged as.</summary>
/// <param name="Block">The block that moves; null for all.</param>
/// <param name="Subproblem">Null for the model itself.</param>
/// <param name="WantsStep">Whether the caller means to take the step, and so wants it complete.</param>
internal readonly record struct Question(int? Block, Subproblem? Subproblem, bool WantsStep = false)
{
    /// <summary>
    /// Whether a feasible point that passes, and pays no penalty, is a KKT point of the model in all blocks.
    /// </summary>
    public bool IsOfModel => Block is null
        && Subproblem is null or { ObjectiveWeight: 1, Proximal: null, Shifts: null, Penalty.IsSquared: false };
}
