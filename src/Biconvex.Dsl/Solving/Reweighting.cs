using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Step 2 for 0 &lt; p &lt; 1. The concave power of each violation lies below its tangent, so minimising the weighted
/// linear penalty of the tangents lowers H_p. The violation is raised by the row's tolerance first, which keeps the
/// derivative at a satisfied row finite.
/// </summary>
/// <param name="method">Minimises each linear penalty.</param>
/// <param name="check">Measures the violations.</param>
/// <param name="exponent">p.</param>
/// <param name="baseWeights">What the power of each row's violation is multiplied by, besides ρ.</param>
internal sealed class Reweighting(ISubproblemSolver method, PointCheck check, double exponent, double[] baseWeights)
    : ISubproblemSolver
{
    private const int MaxTangents = 300;

    /// <summary>The relative change of the weights at which they have settled.</summary>
    private const double Settled = 1e-6;

    /// <summary>Keeps the weight of a row without terms finite.</summary>
    private const double MinTolerance = 1e-30;

    public IReadOnlyList<string> Plan => method.Plan;

    public Minimum Minimize(Subproblem subproblem, Iterate iterate, IProgressMonitor monitor)
    {
        Reweigh(iterate.Point, subproblem.Penalty.Weights);
        for (var tangent = 0; tangent < MaxTangents; tangent++)
        {
            var minimum = method.Minimize(subproblem, iterate, monitor);
            if (minimum.Ending != Ending.Stationary)
                return minimum;
            if (minimum.Verdict!.Value.IsFeasible || Reweigh(iterate.Point, subproblem.Penalty.Weights) <= Settled)
                return minimum;
            iterate.IsWarm = true;
        }
        return new(Ending.Stalled);
    }

    /// <summary>Returns the largest relative change in the weight of a violated row.</summary>
    private double Reweigh(double[] point, double[] weights)
    {
        var rows = check.Rows(point);
        var change = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            var violation = rows[i].Violation;
            var tolerance = Math.Max(rows[i].Tolerance, MinTolerance);
            var weight = baseWeights[i] * exponent * Math.Pow(violation + tolerance, exponent - 1);
            if (violation > tolerance)
                change = Math.Max(change, Math.Abs(weight / weights[i] - 1));
            weights[i] = weight;
        }
        return change;
    }
}
