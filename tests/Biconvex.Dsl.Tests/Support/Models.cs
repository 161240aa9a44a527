using System.Reflection;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Tests;

/// <summary>Reaches the generated half of a model, for tests of the layers below <c>Solve</c>.</summary>
internal static class Models
{
    public static Problem Bind(object model) => Problem.Bind(Compiled(model));

    /// <summary>Solves with other tuning than users get.</summary>
    public static SolveResult Solve(object model, SolverSettings settings, SolveOptions? options = null) =>
        Solver.Solve(model, Compiled(model), options ?? new(), settings, CancellationToken.None);

    private static CompiledModel Compiled(object model) =>
        (CompiledModel)Activator.CreateInstance(
            model.GetType().GetNestedType("BcxCompiled", BindingFlags.NonPublic)!, model)!;
}
