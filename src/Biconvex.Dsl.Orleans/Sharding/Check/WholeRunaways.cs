using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// Tells whether a point is on its way to an infimum that is not attained, as <see cref="Runaways"/> does: some
/// variables have far outgrown their start, and growing on costs nothing.
/// </summary>
internal sealed class WholeRunaways(Whole whole, double[] origin)
{
    private const double MinGrowth = 10, Further = 1024;

    /// <param name="point">A feasible point.</param>
    /// <param name="objective">The whole's there, as minimised.</param>
    /// <param name="descent">The check's last step, if it found one.</param>
    public bool Exist(double[] point, double objective, Descent? descent)
    {
        var problem = whole.Problem;
        double Growth(VariableInfo variable) =>
            Vectors.MaxAbs(variable.In(point)) / Vectors.MaxAbs(variable.In(origin));
        var grown = Array.FindAll(problem.Variables, variable => Growth(variable) > MinGrowth);
        var shrunk = Array.FindAll(problem.Variables, variable => Growth(variable) < 1 / MinGrowth);
        var back = whole.Team.Max(Math.Min(grown.Select(Growth).DefaultIfEmpty().Max(), Tolerance.Huge));
        if (back == 0 || problem.ObjectiveName is null)
            return false;

        double ChangeAt(double[] moved)
        {
            whole.Shared.Broadcast(moved);
            var value = whole.Evaluate(moved);
            return value.IsFeasible ? value.Objective - objective : double.PositiveInfinity;
        }

        // A variable may run off in one direction alone, and only the step knows which.
        var rounding = Tolerance.Rounding * Math.Abs(objective);
        if (descent is not null
            && whole.Team.Any(descent.Growing(problem).Intersect(grown).Any())
            && ChangeAt([.. point.Zip(descent.Step, (from, step) => from + MinGrowth * step)]) < -rounding)
            return true;

        double Change(double outwards, double inwards)
        {
            double[] scaled = [.. point];
            foreach (var variable in grown.Concat(shrunk))
            {
                var factor = grown.Contains(variable) ? outwards : inwards;
                foreach (ref var entry in variable.In(scaled))
                    entry *= factor;
            }
            return ChangeAt(scaled);
        }

        var isSmooth = whole.Team.All(problem.AtomCalls.IsEmpty);
        bool Falls(double further, double nearer) =>
            further < -rounding || (further <= rounding && isSmooth && double.IsFinite(nearer) && nearer > rounding);

        return Falls(Change(Further, 1), Change(1 / back, 1))
            || (Change(1, 1 / Further) > rounding && Falls(Change(Further, 1 / Further), Change(1 / Further, Further)));
    }
}
