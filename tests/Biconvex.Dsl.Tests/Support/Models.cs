using System.Reflection;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Tests;

/// <summary>Reaches the generated half of a model, for tests of the layers below <c>Solve</c>.</summary>
internal static class Models
{
    public static Problem Bind(object model) =>
        Problem.Bind((CompiledModel)Activator.CreateInstance(model.GetType().GetNestedType("BcxCompiled", BindingFlags.NonPublic)!, model)!);
}
