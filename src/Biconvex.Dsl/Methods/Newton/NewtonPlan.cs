using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods;

/// <summary>The symbolic work behind <see cref="NewtonMethod"/>. It does not change, and threads share it.</summary>
internal sealed class NewtonPlan
{
    private NewtonPlan(Sparsity sparsity) => Sparsity = sparsity;

    public Sparsity Sparsity { get; }

    /// <summary>About how many floating-point operations one iteration takes.</summary>
    public long CostPerStep => Sparsity.Work;

    /// <summary>Null if an iteration would cost more than the budget. The previous plan is returned if it still fits.</summary>
    public static NewtonPlan? TryCreate(Evaluator evaluator, long budget, NewtonPlan? previous = null) =>
        previous is not null && previous.Sparsity.Fits(evaluator) ? previous
        : Sparsity.Analyze(evaluator, budget) is { } sparsity ? new(sparsity) : null;
}
