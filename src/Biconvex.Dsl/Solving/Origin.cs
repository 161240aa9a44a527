using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>Where a run began. It says what is far, and what is a large fall.</summary>
internal sealed class Origin(Worker worker, double[] point, PointValue value)
{
    /// <summary>A fall of this many times the objective's scale suggests that there is no bottom.</summary>
    private const double DivergenceThreshold = 1e6;

    public double[] Point => point;

    public PointValue Value => value;

    public Scaling Scaling => field ??= worker.Scale(point);

    public bool IsFarAbove(double objective) =>
        value.Objective - objective is var fall
        && fall > DivergenceThreshold * Math.Abs(value.Objective)
        && fall > DivergenceThreshold * Scaling.Objective;
}
