using Biconvex.Dsl.Methods.BlockDescent;
using Biconvex.Dsl.Methods.Newton;

namespace Biconvex.Dsl.Methods;

/// <summary>The tuning of the methods. Only tests change it.</summary>
internal sealed record MethodSettings
{
    public static MethodSettings Default { get; } = new();

    public NewtonSettings Newton { get; init; } = NewtonSettings.Default;

    public BlockDescentSettings BlockDescent { get; init; } = BlockDescentSettings.Default;
}
