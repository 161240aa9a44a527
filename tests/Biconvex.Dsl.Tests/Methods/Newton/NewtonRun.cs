using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Methods.Newton;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Tests.Methods.Newton;

/// <summary>Runs the Newton method alone on a model, from its present values, and writes the result back.</summary>
internal sealed class NewtonRun : IProgressMonitor
{
    private readonly Problem _problem;
    private readonly PointCheck _check;
    private readonly NewtonMethod _method;

    public NewtonRun(object model, Iterate? warm = null)
    {
        _problem = Models.Bind(model);
        var evaluator = new Evaluator(_problem);
        var plan = NewtonPlan.TryCreate(evaluator, budget: 1_000_000_000)!;
        _check = new(evaluator, new(), () => plan.Check);
        _method = new(_problem, plan, evaluator.Arrays, NewtonSettings.Default);
        Iterate = new(_problem);
        for (var j = 0; j < _problem.VariableCount; j++)
            Iterate.Point[j] = Math.Clamp(_problem.Current[j], _problem.Lower[j], _problem.Upper[j]);
        if (warm is not null)
        {
            Iterate.CopyFrom(warm);
            Iterate.IsWarm = true;
        }
        evaluator.EvaluateAt(Iterate.Point);
        var weights = Scaling.At(evaluator, new(evaluator, plan.Sparsity)).Weights();
        Automatic =
            new(new(Scaling.InitialPenalty, weights, maxRounds: 12)) { MayEnforceRows = true, MayRaisePenalty = true };
    }

    public Iterate Iterate { get; }

    /// <summary>The subproblem of a solve with no options.</summary>
    public Subproblem Automatic { get; }

    public int Steps { get; private set; }

    public int MaxSteps { get; init; } = 1000;

    public bool IsInterrupted => false;

    public int Threads => 1;

    /// <summary>Solves the model, and checks that it ends at a KKT point.</summary>
    public static T Solve<T>(T model)
        where T : notnull
    {
        new NewtonRun(model).Solve();
        return model;
    }

    public NewtonRun Solve()
    {
        Assert.Equal(Ending.Stationary, Minimize(Automatic));
        Assert.True(_check.Judge(Iterate).Passes);
        return this;
    }

    /// <summary>A fixed penalty in the model's own units.</summary>
    public Subproblem With(double rho, bool isSquared = false) =>
        new(new(rho, [.. _problem.Rows.Select(_ => 1.0)]) { IsSquared = isSquared });

    public Ending Minimize(Subproblem subproblem)
    {
        var ending = new CheckedMethod(_method, _check).Minimize(subproblem, Iterate, this).Ending;
        _problem.Store(Iterate.Point);
        return ending;
    }

    public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation)
    {
        for (var j = 0; j < point.Length; j++)
        {
            if (!(point[j] >= _problem.Lower[j] && point[j] <= _problem.Upper[j]))
                Assert.Fail("A variable left its bounds.");
        }
        return ++Steps < MaxSteps;
    }
}
