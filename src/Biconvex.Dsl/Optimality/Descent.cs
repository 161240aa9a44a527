using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>The Newton step that the check found from a point.</summary>
/// <param name="From">The point.</param>
/// <param name="Step">The move of each variable.</param>
/// <param name="FirstObstacle">The multiple of the step at which it meets a row or a bound that has room.</param>
/// <param name="Leader">The variable whose move gains most.</param>
internal sealed record Descent(double[] From, double[] Step, double FirstObstacle, int Leader)
{
    /// <summary>A step that makes a variable this much larger shows that the point has not come to rest.</summary>
    private const double RestingGrowth = 0.01;

    /// <summary>A move that is no Newton step, and is to be made whole.</summary>
    public static Descent To(double[] point) => new(point, new double[point.Length], FirstObstacle: 1, Leader: 0);

    /// <summary>The variables that the step would still make larger.</summary>
    public IEnumerable<VariableInfo> Growing(Problem problem) => problem.Variables.Where(IsGrowing);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsGrowing(VariableInfo variable)
    {
        var outwards = 0.0;
        var squares = 0.0;
        for (var j = variable.Slots.Offset; j < variable.Slots.Offset + variable.Slots.Count; j++)
        {
            outwards += From[j] * Step[j];
            squares += From[j] * From[j];
        }
        return outwards > RestingGrowth * squares;
    }
}
