using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>Step 2 of POPFA by sweeps over the blocks.</summary>
internal sealed class SweepMethod(Problem problem, SweepPlan plan) : IMethod
{
    /// <summary>Whether to end as <see cref="Ending.Stalled"/> once sweeps slow down, for another method to go on from the iterate.</summary>
    public bool HandsOver { get; set; }

    public IReadOnlyList<string> Plan => [];

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor) => throw new NotImplementedException($"{problem} {plan}");
}
