using Biconvex.Dsl.Methods.Newton;
using Biconvex.Dsl.Methods.Sweeps;

namespace Biconvex.Dsl.Methods;

/// <summary>The tuning of the methods. Only tests change it.</summary>
internal sealed record MethodSettings
{
    public static MethodSettings Default { get; } = new();

    public NewtonSettings Newton { get; init; } = NewtonSettings.Default;

    public BlockDescentSettings BlockDescent { get; init; } = BlockDescentSettings.Default;
}
