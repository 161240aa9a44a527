using System.ComponentModel;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>What a model's generated members call.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ModelHost
{
    /// <summary>Solves a model, and writes the answer to its variables.</summary>
    public static SolveResult Solve(
        object model, CompiledModel compiled, SolveOptions? options, CancellationToken cancellationToken)
    {
        Rehearsal.Begin(options?.MaxThreads ?? Environment.ProcessorCount);
        return Solver.Solve(
            model, Contract.Checked(compiled), Validated(options), SolverSettings.Default, cancellationToken);
    }

    /// <summary>Certifies a model's current values.</summary>
    public static Certificate Certify(CompiledModel compiled, SolveOptions? options) =>
        Certificate.Of(Contract.Checked(compiled), Validated(options));

    /// <summary>Analyses the penalty function at a model's current values.</summary>
    public static PenaltyAnalysis Analyze(CompiledModel compiled, SolveOptions? options) =>
        new(Contract.Checked(compiled), Validated(options));

    private static SolveOptions Validated(SolveOptions? options) => (options ?? SolveOptions.Default).Validated();
}
