using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods.Newton;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>
/// Minimises any subproblem by sparse Newton steps on exact derivatives, with its atoms lifted to cones.
/// </summary>
internal sealed class NewtonMethod(Problem problem, NewtonPlan plan, WorkArrays arrays, NewtonSettings settings)
    : IMethod
{
    private const int MaxLayouts = 16;

    private readonly ModelView _model = new(problem, plan.Sparsity, arrays);
    private readonly List<Continuation> _continuations = [];

    public IReadOnlyList<string> Plan =>
        [
            FormattableString.Invariant(
                $"all blocks: sparse Newton steps, interior and then on the active set, ")
                    + FormattableString.Invariant($"of about {plan.CostPerStep:N0} operations each"),
        ];

    public Ending Minimize(Subproblem subproblem, Iterate iterate, IMonitor monitor)
    {
        _model.Begin(subproblem, monitor);
        foreach (var known in _continuations)
        {
            if (known.Layout.Serves(_model.Treatment))
                return known.Minimize(iterate);
        }
        if (_continuations.Count == MaxLayouts)
            _continuations.RemoveAt(0);
        _continuations.Add(new(_model, plan.PatternFor(problem, _model.Treatment), settings));
        return _continuations[^1].Minimize(iterate);
    }
}
