using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>How a plan multiplies derivatives. The JIT compiles the plan's loops once for each way.</summary>
internal interface IDerivativeProduct
{
    static abstract double Times(double x, double y);
}

/// <summary>For a model whose derivatives are finite wherever its value is.</summary>
internal readonly struct PlainProduct : IDerivativeProduct
{
    public static double Times(double x, double y) => x * y;
}

/// <summary>For a model with an atom that is infinitely steep at the edge of its domain.</summary>
internal readonly struct AnnihilatingProduct : IDerivativeProduct
{
    public static double Times(double x, double y) => ChainRule.Times(x, y);
}
