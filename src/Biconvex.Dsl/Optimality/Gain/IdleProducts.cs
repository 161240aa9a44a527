using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// Zero is a saddle of every product: neither factor has a derivative there, and together they can gain.
/// </summary>
internal static class IdleProducts
{
    /// <summary>Whether the Hessian joins two blocks along variables that are zero and have no derivative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Exist(Evaluator evaluator, LocalProgram program)
    {
        var problem = evaluator.Problem;
        List<int> idle = [];
        for (var j = 0; j < problem.VariableCount; j++)
        {
            if (evaluator.Point[j] == 0 && program.Gradient[j] == 0 && program.Below[j] + program.Above[j] > 0)
                idle.Add(j);
        }
        for (var number = 1; number < problem.BlockCount && idle.Count > 0; number++)
        {
            var block = problem.Block(number);
            if (idle[^1] < block.End || !idle.Exists(j => j >= block.Start && j < block.End))
                continue;
            var direction = new double[program.ColumnCount];
            var product = new double[program.ColumnCount];
            Problem.MoveToGenericPoint(product);
            foreach (var j in idle.Where(j => j >= block.Start && j < block.End))
                direction[j] = product[j];
            program.Hessian.Multiply(direction, product);
            if (idle.Exists(j => j >= block.End && product[j] != 0))
                return true;
        }
        return false;
    }
}
