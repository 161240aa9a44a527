using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

internal static class Prover
{
    public static Proof Prove(Model model, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        return new(model with { Variables = [.. model.Variables.Select((variable, i) => variable with { Block = variable.Block ?? i + 1 })] }, [], []);
    }
}
