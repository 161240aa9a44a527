using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>A model that has visited one point, with the parts of the check that look at it.</summary>
internal sealed class ProbedPoint
{
    /// <summary>The default of both tolerances.</summary>
    public const double Tolerance = 1e-6;

    public ProbedPoint(object model, params double[] point)
    {
        Problem = Models.Bind(model);
        Evaluator = new(Problem);
        Feasibility = new(Evaluator, Tolerance);
        Iterate = new(Problem);
        Iterate.Reset(point);
        Feasibility.Visit(Iterate.Point);
    }

    public Problem Problem { get; }

    public Evaluator Evaluator { get; }

    public Feasibility Feasibility { get; }

    public Iterate Iterate { get; }

    public Peers Peers { get; init; } = Peers.None;

    public bool HasFactor { get; init; } = true;

    public CheckPlan? Plan => field ??= HasFactor ? new(Sparsity.Analyze(new(Problem), budget: 100_000)!) : null;

    public PointCheck Check => field ??= new(Evaluator, new(), () => Plan) { Peers = Peers };

    public GainCheck Gain => field ??= new(Feasibility, Plan, Tolerance, Peers);

    /// <summary>Asserts that a value is right to nine digits, however small it is.</summary>
    public static void AssertClose(double expected, double actual) =>
        Assert.Equal(expected, actual, tolerance: 1e-9 * Math.Abs(expected));

    /// <summary>The verdict of the quadratic model alone.</summary>
    public Verdict JudgeGain(int? block = null, Subproblem? subproblem = null) =>
        Gain.Judge(Iterate, new(block, subproblem, WantsStep: true));

    /// <summary>A subproblem in which a unit of any row's violation has this price.</summary>
    public Subproblem Penalised(double price = 1) => new(new(price, [.. Problem.Rows.Select(_ => 1.0)]));

    public Lagrangian Expand(int? block = null, Subproblem? subproblem = null)
    {
        var lagrangian = new Lagrangian(Feasibility, new OutputGradients(Evaluator).Of);
        _ = Feasibility.Sizes;
        lagrangian.Bounds.Read(block, mayEnforceRows: true, shifts: null);
        lagrangian.AdmitSubgradients(Iterate.Subgradients, block);
        lagrangian.Expand(Iterate, block, subproblem, objectiveWeight: 1);
        return lagrangian;
    }
}
