using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// Beside the edge of an atom's domain the curvature falls off too fast for a quadratic model: at x = 10⁻³⁰, x log x
/// promises almost nothing and can gain 1/e. Such a point is judged from a little further inside.
/// </summary>
internal sealed class SteepEdges(Problem problem, GainCheck check, Peers peers, double tolerance)
{
    /// <summary>The model holds while no distance from an edge grows by more than this share.</summary>
    private const double MaxGrowth = 0.5;

    /// <summary>The share of the allowance that the move inside may gain.</summary>
    private const double GainShare = 0.125;

    private readonly bool _hasSteepAtom = peers.Any(problem.Binder.HasSteepAtom);

    /// <summary>A point negligibly far inside, if the last verdict of the check cannot be trusted; else null.</summary>
    public double[]? StepInside(double[] point, Verdict verdict)
    {
        if (!_hasSteepAtom)
            return null;
        var steep = verdict.Passes
            ? FindLeaving(point)
            : Enumerable.Range(0, point.Length).Where(check.HasInfiniteDescent);
        var marks = new double[point.Length];
        foreach (var j in steep)
            marks[j] = 1;
        peers.Collect(marks);
        var count = peers.Sum(marks.Length - marks.AsSpan().Count(0.0));
        if (count == 0)
            return null;

        double[] inside = [.. point];
        var program = check.Program;
        foreach (var variable in problem.Variables)
        {
            var slots = new ArraySegment<double>(point, variable.Slots.Offset, variable.Slots.Count);
            var size = slots.Select(Math.Abs).DefaultIfEmpty().Max() is > 0 and var largest ? largest : 1;
            foreach (var j in Enumerable.Range(slots.Offset, slots.Count).Where(j => marks[j] > 0))
            {
                var derivative = program.Gradient[j];
                var sign = verdict.Passes ? Math.Sign(check.Step[j])
                    : derivative < 0 || (double.IsNaN(derivative) && program.Below[j] < program.Above[j]) ? 1
                    : -1;
                var length = double.IsFinite(derivative)
                    ? Math.Min(GainShare * verdict.Allowance / (count * Math.Abs(derivative)), tolerance * size)
                    : tolerance * tolerance * size;
                inside[j] = check.Bounds.Clamp(j, point[j] + sign * length);
            }
        }
        peers.Broadcast(inside);
        return inside;
    }

    /// <summary>The variables that the step takes far from an edge, relative to their distance from it.</summary>
    private List<int> FindLeaving(double[] point)
    {
        var step = check.Step;
        var program = check.Program;
        List<int> leaving = [];
        foreach (var j in problem.DomainVariables)
        {
            if (step[j] > MaxGrowth * point[j])
                leaving.Add(j);
        }
        foreach (var constraint in check.DomainConstraints)
        {
            if (constraint.Multiplier > 0 || !(program.Along(constraint, step) < MaxGrowth * constraint.Value))
                continue;
            for (var k = constraint.Entries.Start; k < constraint.Entries.End; k++)
            {
                var column = program.EntryColumns[k];
                if (column < point.Length && program.EntryValues[k] * step[column] < 0)
                    leaving.Add(column);
            }
        }
        return leaving;
    }
}
