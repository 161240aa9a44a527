using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Tells whether a point is on its way to an infimum that is not attained. The objective can be as level there as at an
/// optimum, so only the variables show it: some have far outgrown their start, and growing on costs nothing.
/// </summary>
/// <param name="check">Evaluates the points.</param>
/// <param name="origin">The point where the run began.</param>
internal sealed class Runaways(PointCheck check, double[] origin)
{
    /// <summary>
    /// This many times further out than a run began, a point may be feasible or low by rounding alone.
    /// </summary>
    public const double FarGrowth = 1e9;

    /// <summary>A variable has grown, or shrunk, once its size has changed by this factor.</summary>
    private const double MinGrowth = 10;

    /// <summary>How much further it is sent. A power of two leaves a product of two factors exact.</summary>
    private const double Further = 1024;

    private readonly Problem _problem = check.Problem;
    private readonly Peers _peers = check.Peers;

    /// <param name="point">A feasible point.</param>
    /// <param name="objective">As minimised there.</param>
    /// <param name="verdict">The check's word on it, if there is one.</param>
    public bool Exist(double[] point, double objective, Verdict? verdict)
    {
        var grown = Array.FindAll(_problem.Variables, variable => Growth(variable, point) > MinGrowth);
        if (_peers.All(grown.Length == 0) || _peers.All(_problem.ObjectiveName is null))
            return false;
        if (IsAdrift(point, objective))
            return true;
        var rounding = Tolerance.Rounding * Math.Abs(objective);
        var moved = LargeArrays.Blank<double>(point.Length);
        if (verdict?.Descent is { } descent && _peers.Any(descent.Growing(_problem).Intersect(grown).Any()))
        {
            Vectors.Add(point, MinGrowth, descent.Step, moved);
            if (ObjectiveAt(moved) < objective - rounding)
                return true;
        }

        // A scale that runs off between factors shrinks one as it grows the other.
        var shrunk = Array.FindAll(_problem.Variables, variable => Growth(variable, point) < 1 / MinGrowth);
        double Change(double outwards, double inwards)
        {
            point.CopyTo(moved, 0);
            Scale(moved, grown, outwards);
            Scale(moved, shrunk, inwards);
            return ObjectiveAt(moved) - objective;
        }

        // Only a nonsmooth atom can be level along a ray and rise before it, so in others that is a fall lost in
        // rounding.
        var back = _peers.Max(grown.Select(variable => Growth(variable, point)).DefaultIfEmpty().Max());
        back = Math.Min(back, Tolerance.Huge);
        var isSmooth = _peers.All(_problem.AtomCalls.IsEmpty);
        bool Falls(double further, double nearer) =>
            further < -rounding || (further <= rounding && isSmooth && double.IsFinite(nearer) && nearer > rounding);

        return Falls(Change(Further, 1), Change(1 / back, 1))
            || (_peers.Any(shrunk.Length > 0)
                && Change(1, 1 / Further) > rounding
                && Falls(Change(Further, 1 / Further), Change(1 / Further, Further)));
    }

    /// <summary>
    /// Whether rounding alone has drawn a point far out along a level ray. Its objective then means nothing.
    /// </summary>
    public bool IsAdrift(double[] point, double objective)
    {
        if (!(_peers.Max(Vectors.MaxAbs(point)) > FarGrowth * _peers.Max(CheckScales.Reach(origin))))
            return false;
        double[] nearer = [.. point.Zip(origin, (end, start) => start + (end - start) / Further)];
        return ObjectiveAt(nearer) <= objective + check.ObjectiveRounding(point);
    }

    private static void Scale(double[] point, VariableInfo[] variables, double factor)
    {
        foreach (var variable in variables)
        {
            foreach (ref var entry in variable.In(point))
                entry *= factor;
        }
    }

    private double Growth(VariableInfo variable, double[] point) =>
        Vectors.MaxAbs(variable.In(point)) / Vectors.MaxAbs(variable.In(origin));

    private double ObjectiveAt(double[] point)
    {
        _peers.Broadcast(point);
        return check.Evaluate(point) is { IsFeasible: true } value ? value.Objective : double.PositiveInfinity;
    }
}
