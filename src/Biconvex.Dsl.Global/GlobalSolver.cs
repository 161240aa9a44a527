using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Global.Reading;
using Biconvex.Dsl.Global.Search;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl;

/// <summary>Proves the optimum of a model.</summary>
public static class GlobalSolver
{
    /// <summary>Finds the best feasible point, proves that none is better, and leaves it in the variables.</summary>
    /// <param name="model">Any model whose products have ranges, declared or implied by its constraints.</param>
    /// <param name="options">The gap and the limits.</param>
    /// <param name="cancellationToken">Stops with the best point and the bound so far, without an exception.</param>
    /// <exception cref="ModelException">The data is bad, or a term or a variable cannot be bounded.</exception>
    public static GlobalResult SolveGlobally(
        this IBiconvexModel model, GlobalOptions? options = null, CancellationToken cancellationToken = default) =>
        Solve(model, options ?? new(), new SearchSettings(), cancellationToken);

    internal static GlobalResult Solve(
        IBiconvexModel model, GlobalOptions options, SearchSettings settings, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(model);
        var limits = new Limits(options.Validated().TimeLimit, cancellationToken);
        var warm = WarmState.Acquire(model);
        try
        {
            // Binding is not interrupted: the sign of even the weakest bound comes from it.
            var problem = Problem.Bind(Contract.Checked(model.Compile()));
            var incumbent = new Incumbent(problem, limits);
            var tree = new Tree(problem, incumbent, options, settings, limits);
            try
            {
                using var deadline = Deadline.Enforce(limits.IsInterrupted);
                incumbent.Offer(problem.Current);
                tree.Search(ProgramReader.Read(problem));
            }
            catch (DeadlineException) when (limits.IsInterrupted())
            {
                // The tree holds the bound that was reached.
            }
            var result = tree.Conclude();
            incumbent.Store();
            return result;
        }
        finally
        {
            warm.Release();
        }
    }
}
