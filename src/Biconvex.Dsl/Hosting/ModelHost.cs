using System.ComponentModel;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>What a model's generated members call.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ModelHost
{
    /// <summary>Solves a model, and writes the answer to its variables.</summary>
    public static SolveResult Solve(object model, CompiledModel compiled, SolveOptions? options, CancellationToken cancellationToken) =>
        Solver.Solve(model, compiled, (options ?? SolveOptions.Default).Validated(), cancellationToken);

    /// <summary>Certifies a model's current values.</summary>
    public static Certificate Certify(CompiledModel compiled, SolveOptions? options)
    {
        ArgumentNullException.ThrowIfNull(compiled);
        return Certificate.Of(compiled, (options ?? SolveOptions.Default).Validated());
    }

    /// <summary>Analyses the penalty function at a model's current values.</summary>
    public static PenaltyAnalysis Analyze(CompiledModel compiled, SolveOptions? options)
    {
        ArgumentNullException.ThrowIfNull(compiled);
        return new(compiled, (options ?? SolveOptions.Default).Validated());
    }
}
