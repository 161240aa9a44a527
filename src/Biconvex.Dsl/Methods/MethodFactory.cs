using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods;

/// <summary>Chooses how a problem's subproblems are solved. Threads share it, and so the analysis that it does when first needed.</summary>
internal sealed class MethodFactory(Problem problem)
{
    /// <summary>A method for one thread, for any subproblem: of one block or of all.</summary>
    public IMethod Create() => new NewtonMethod(problem, NewtonPlan.TryCreate(new(problem), 300_000_000)!);
}
