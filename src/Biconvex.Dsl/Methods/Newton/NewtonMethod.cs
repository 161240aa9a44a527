using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

internal sealed class NewtonMethod(Problem problem, NewtonPlan plan) : IMethod
{
    public IReadOnlyList<string> Plan => [$"{problem.VariableCount} variables: Newton steps of {plan.CostPerStep} operations"];

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor) =>
        monitor.Accepts(subproblem, iterate) ? Ending.Stationary : Ending.Stalled;
}
