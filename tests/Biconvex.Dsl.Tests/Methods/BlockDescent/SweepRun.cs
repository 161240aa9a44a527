using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Methods.BlockDescent;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Tests.Methods.BlockDescent;

/// <summary>Runs the sweep method alone on a model, judged by the check that earns a status.</summary>
internal sealed class SweepRun : IMonitor
{
    private readonly PointCheck _check;

    /// <summary>Starts from the model's values, or from seeded ones for a variable that is all zero.</summary>
    public SweepRun(object model, double size = 1, int seed = 1)
    {
        Problem = Models.Bind(model);
        Plan = SweepPlan.Create(Problem);
        Iterate = new(Problem);
        _check = new(new(Problem), new());
        Method = new(Problem, Plan, BlockDescentSettings.Default);
        var random = new Random(seed);
        foreach (var variable in Problem.Variables)
        {
            var isBlank = !Problem.Current.AsSpan(variable.Slots.Offset, variable.Slots.Count).ContainsAnyExcept(0);
            for (var j = variable.Slots.Offset; j < variable.Slots.Offset + variable.Slots.Count; j++)
            {
                var drawn = size * (Problem.Lower[j] >= 0 ? 0.1 + random.NextDouble() : 2 * random.NextDouble() - 1);
                Iterate.Point[j] = Math.Clamp(isBlank ? drawn : Problem.Current[j], Problem.Lower[j], Problem.Upper[j]);
            }
        }
    }

    public Problem Problem { get; }

    public SweepPlan Plan { get; }

    public BlockDescentMethod Method { get; }

    public Iterate Iterate { get; }

    public List<double> Objectives { get; } = [];

    public Verdict? Verdict { get; private set; }

    public int MaxSweeps { get; init; } = 5000;

    public Func<bool> Interrupts { get; set; } = () => false;

    public bool IsInterrupted => Interrupts();

    public int Threads => 1;

    public Subproblem Penalised(double rho) => new(new Penalty(rho, [.. Problem.Rows.Select(_ => 1.0)]));

    /// <summary>Minimises, and writes the point to the model.</summary>
    public Ending Minimize(Subproblem? subproblem = null)
    {
        subproblem ??= Penalised(1e12) with { MayEnforceRows = true };
        (var ending, Verdict) = new CheckedMethod(Method, _check).Minimize(subproblem, Iterate, this);
        Problem.Store(Iterate.Point);
        return ending;
    }

    public bool EndSweep(ReadOnlySpan<double> point, double objective, double violation)
    {
        Objectives.Add(objective);
        return Objectives.Count < MaxSweeps;
    }

    public bool Accepts(Subproblem subproblem, Iterate iterate) => _check.Judge(iterate, subproblem).Passes;
}
