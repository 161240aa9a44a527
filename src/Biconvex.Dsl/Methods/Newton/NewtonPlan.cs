using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods.Newton;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods;

/// <summary>
/// The symbolic work behind <see cref="NewtonMethod"/>. It holds no number from the data, and threads share it.
/// </summary>
internal sealed class NewtonPlan
{
    /// <summary>
    /// About how many operations of a factorisation take as long as handling one derivative, or one unknown.
    /// </summary>
    private const int CostOfEntry = 10, CostOfNode = 100;

    private const int MaxPatterns = 16;

    private readonly List<KktPattern> _patterns = [];
    private readonly (NonsmoothAtom Atom, int Count)[] _calls;

    private NewtonPlan(Problem problem, Sparsity sparsity)
    {
        Check = new(sparsity);
        _calls = CallsOf(problem);
    }

    public Sparsity Sparsity => Check.Sparsity;

    /// <summary>The check shares the analysis, and keeps its own beside it.</summary>
    public CheckPlan Check { get; }

    /// <summary>About how many floating-point operations one joint iteration takes.</summary>
    public long CostPerStep { get; private set; }

    /// <summary>
    /// Null if an iteration would cost more than the budget. The previous plan is returned if it still fits.
    /// </summary>
    public static NewtonPlan? TryCreate(Evaluator evaluator, long budget, NewtonPlan? previous = null)
    {
        var problem = evaluator.Problem;
        if (previous is not null
            && previous._calls.AsSpan().SequenceEqual(CallsOf(problem))
            && previous.Sparsity.Fits(evaluator))
            return previous.CostPerStep <= budget ? previous : null;
        if (Sparsity.Analyze(evaluator, budget / CostOfEntry) is not { } sparsity)
            return null;
        var treatment = new Treatment(problem);
        treatment.Read(block: null, mayEnforceRows: true, shifts: null);
        if (KktPattern.Analyze(new(problem, sparsity, treatment), sparsity.Hessian, budget, evaluator.Arrays)
            is not { } pattern)
            return null;
        var factor = pattern.Factor;
        var cost = factor.Cost + CostOfEntry * (sparsity.Work + factor.Edges.Length + factor.Rows.Length)
            + (long)CostOfNode * factor.Count;
        return cost <= budget ? new(problem, sparsity) { CostPerStep = cost, _patterns = { pattern } } : null;
    }

    /// <summary>
    /// The pattern for one way of treating the variables and rows, which is analysed when it is first asked for.
    /// </summary>
    public KktPattern PatternFor(Problem problem, Treatment treatment)
    {
        lock (_patterns)
        {
            if (_patterns.Find(known => known.Layout.Serves(treatment)) is { } found)
                return found;
            if (_patterns.Count == MaxPatterns)
                _patterns.RemoveAt(0);
            _patterns.Add(
                KktPattern.Analyze(
                    new(problem, Sparsity, treatment), Sparsity.Hessian, long.MaxValue, WorkArrays.Fresh)!);
            return _patterns[^1];
        }
    }

    private static (NonsmoothAtom Atom, int Count)[] CallsOf(Problem problem) =>
        Array.ConvertAll(problem.AtomCalls.ToArray(), call => (call.Atom, call.Arguments.Count));
}
