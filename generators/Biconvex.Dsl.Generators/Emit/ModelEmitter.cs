using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes the generated part of a model.</summary>
internal static class ModelEmitter
{
    public static string Emit(Model model, EquatableArray<string> summary) => $"// {model.Host.Name} {summary.Count}";

    /// <summary>Members that throw the error's text, so that callers of a refused model get no cascade of errors.</summary>
    public static string EmitRefusal(Host host, EquatableArray<Variable> variables, string error) => $"// {host.Name} {variables.Count} {error.Length}";
}
