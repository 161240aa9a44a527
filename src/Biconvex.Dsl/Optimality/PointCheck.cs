using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// The check that earns a status: is the point feasible, and how much could the objective still improve? It takes an
/// iterate's multipliers as candidates only, and otherwise depends on the point and the data alone.
/// Every call moves the evaluator, and leaves its kink rule exact.
/// </summary>
/// <param name="evaluator">The check's own.</param>
/// <param name="options">The tolerances.</param>
/// <param name="plan">Gives the analysis when it is first needed, or null if the Hessian costs too much to factorise.</param>
internal sealed class PointCheck(Evaluator evaluator, SolveOptions options, Func<CheckPlan?>? plan = null)
{
    private readonly Problem _problem = evaluator.Problem;

    public Evaluator Evaluator => evaluator;

    /// <summary>What holds at the point last visited.</summary>
    public Feasibility Feasibility { get; } = new(evaluator, options.FeasibilityTolerance);

    /// <summary>The objective that is minimised, at the point last visited.</summary>
    public double Objective { get; private set; }

    /// <summary>In the model's units, at the point last visited.</summary>
    public double MaxViolation => Feasibility.MaxViolation;

    /// <summary>Whether the point last visited is within the bounds, and the model has a finite value there.</summary>
    public bool IsDefined => Feasibility.IsDefined;

    /// <summary>Whether the model is defined at the point last visited, with every row within its tolerance.</summary>
    public bool IsFeasible => Feasibility.IsFeasible;

    /// <summary>After a judgement, the local program and its bounds.</summary>
    public GainCheck Gain => field ??= new(Feasibility, plan?.Invoke(), options.OptimalityTolerance);

    private SteepEdges Edges => field ??= new(_problem, Gain, options.OptimalityTolerance);

    /// <summary>Evaluates a point exactly, and finds whether it is feasible.</summary>
    public void Visit(ReadOnlySpan<double> point)
    {
        Feasibility.Visit(point);
        Objective = evaluator.Objective;
    }

    /// <summary>By how much the point last visited violates a row.</summary>
    public double Violation(int row) => Feasibility.Violation(row);

    /// <summary>The violation that a row may have at the point last visited.</summary>
    public double RowTolerance(int row) => Feasibility.RowTolerance(row);

    /// <summary>Visits the iterate, and judges it as a KKT point of the model in one block, or in all for null.</summary>
    public Verdict Judge(Iterate iterate, int? block = null) => Judge(iterate, new Question(block, null));

    /// <summary>Visits the iterate, and judges it as a stationary point of the subproblem.</summary>
    public Verdict Judge(Iterate iterate, Subproblem subproblem) => Judge(iterate, new Question(subproblem.Block, subproblem));

    public Verdict Judge(Iterate iterate, Question question)
    {
        var subproblem = question.Subproblem;
        var duals = iterate.Clone(_problem);
        Visit(iterate.Point);
        if (!IsDefined || (subproblem is null && !IsFeasible))
            return new(IsDefined ? Flaw.Violation : Flaw.Domain, duals);

        // A search for a feasible point that has found one needs no multipliers.
        var hasObjective = _problem.ObjectiveName is not null && subproblem?.ObjectiveWeight != 0;
        if (!hasObjective && subproblem?.Proximal is null && (subproblem?.ValueAt(Feasibility, forgivesTolerance: true) ?? 0) == 0)
        {
            Array.Clear(duals.Multipliers);
            return new(Flaw.None, duals) { IsKktPoint = question.IsOfModel };
        }

        var verdict = Gain.Judge(duals, question);
        if (Edges.StepInside(iterate.Point, verdict) is { } inside)
            verdict = JudgeFromInside(iterate, inside, verdict, question);
        return verdict with { IsKktPoint = verdict.IsKktPoint && verdict.Passes && IsFeasible };
    }

    /// <summary>The gain is what the move inside makes, and what is left from there.</summary>
    private Verdict JudgeFromInside(Iterate iterate, double[] inside, Verdict atEdge, Question question)
    {
        var atEdgeObjective = Objective;
        Visit(inside);
        var verdict = atEdge with { Flaw = Flaw.Undecided, Gain = double.PositiveInfinity };
        if (IsDefined)
        {
            var gained = Math.Max(atEdgeObjective - Objective, 0);
            var further = Gain.Judge(iterate.Clone(_problem), question);
            var gain = Edges.StepInside(inside, further) is null ? gained + further.Gain : double.PositiveInfinity;
            verdict = further with
            {
                Flaw = !further.Passes ? further.Flaw : gain <= further.Allowance ? Flaw.None : Flaw.Gain,
                Gain = gain,
                Descent = further.Descent ?? new(inside, new double[inside.Length], FirstObstacle: 1, Leader: 0),
            };
        }
        Visit(iterate.Point);
        return verdict;
    }
}
