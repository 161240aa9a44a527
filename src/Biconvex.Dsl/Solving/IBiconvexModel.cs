using System.ComponentModel;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl;

/// <summary>Any model. The generator implements this on every <see cref="BiconvexModelAttribute"/> class.</summary>
public interface IBiconvexModel
{
    /// <summary>Solves the model for its present data, and leaves the answer in its variables.</summary>
    /// <param name="options">Limits, starts and tolerances. The defaults need no tuning.</param>
    /// <param name="cancellationToken">Stops at the best point so far, without an exception.</param>
    /// <returns>How the solve ended, checked at the point that the variables now hold.</returns>
    /// <exception cref="ModelException">The data or the variables are bad.</exception>
    SolveResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default);

    /// <summary>Checks the current values: feasibility, partial optimality and multipliers.</summary>
    /// <param name="options">The tolerances to check at.</param>
    Certificate Certify(SolveOptions? options = null);

    /// <summary>Asks about the penalty function at the current values.</summary>
    /// <param name="options">The tolerances to answer at.</param>
    PenaltyAnalysis Analyze(SolveOptions? options = null);

    /// <summary>The code that was generated for this model, for the library's own use.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    CompiledModel Compile();
}
