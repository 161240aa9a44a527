using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Structure;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>The product of two matrices that both depend on variables.</summary>
internal sealed class MatrixProductKernel : IKernel
{
    public string Call(string result, string[] x) => $"Multiply({result}, {x[0]}, {x[1]})";

    public string Allocation(string[] x, string source) => $"Product({x[0]}, {x[1]}, {source})";

    public string Pullback(int argument, string result, string[] x) =>
        $"{(argument == 0 ? "PullLeft" : "PullRight")}({result}, {x[0]}, {x[1]})";

    public string GradientNotation(int argument, string[] x) =>
        argument == 0 ? $"G·{Mathematics.Transposed(x[1])}" : $"{Mathematics.Transposed(x[0])}·G";
}
