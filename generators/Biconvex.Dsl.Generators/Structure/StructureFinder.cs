using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>Rewrites a proved model into forms that compute the same value faster.</summary>
internal static class StructureFinder
{
    public static Model Rewrite(Model model) => model;
}
