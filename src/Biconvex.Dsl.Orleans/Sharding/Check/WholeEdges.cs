using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// Beside the edge of an atom's domain a quadratic says too little, so the whole is judged from a little further
/// inside, as <see cref="SteepEdges"/> does and with its constants.
/// </summary>
internal sealed class WholeEdges(Whole whole, Lagrangian lagrangian, double[] step)
{
    private const double MaxGrowth = 0.5, GainShare = 0.125;

    private readonly LocalProgram _program = lagrangian.Program;

    /// <summary>Whether a column with room has a derivative that is not finite.</summary>
    public bool HasInfiniteDescent(int column) =>
        _program.Gradient[column] is var derivative && !double.IsFinite(derivative) && (double.IsNaN(derivative)
            ? _program.Below[column] + _program.Above[column] > 0
            : _program.Room(column, derivative) > 0);

    /// <summary>A point negligibly far inside, if the last verdict cannot be trusted; else null.</summary>
    public double[]? StepInside(double[] point, Verdict verdict)
    {
        if (!whole.Team.Any(whole.Problem.Binder.HasSteepAtom))
            return null;
        var isSteep = new double[point.Length];
        foreach (var j in verdict.Passes ? Leaving(point) : Enumerable.Range(0, point.Length).Where(HasInfiniteDescent))
            isSteep[j] = 1;
        whole.Shared.Max(isSteep);
        var count = whole.Team.Sum(isSteep.Sum());
        if (count == 0)
            return null;

        double[] inside = [.. point];
        var tolerance = whole.Options.OptimalityTolerance;
        foreach (var variable in whole.Problem.Variables)
        {
            var size = Vectors.MaxAbs(variable.In(point)) is > 0 and var largest ? largest : 1;
            foreach (var j in Enumerable.Range(variable.Slots.Offset, variable.Slots.Count).Where(j => isSteep[j] > 0))
            {
                var derivative = _program.Gradient[j];
                var rises = derivative < 0 || (double.IsNaN(derivative) && _program.Below[j] < _program.Above[j]);
                var length = double.IsFinite(derivative)
                    ? Math.Min(GainShare * verdict.Allowance / (count * Math.Abs(derivative)), tolerance * size)
                    : tolerance * tolerance * size;
                inside[j] += (verdict.Passes ? Math.Sign(step[j]) : rises ? 1 : -1) * length;
            }
        }
        whole.Shared.Broadcast(inside);
        whole.Clamp(inside);
        return inside;
    }

    /// <summary>The variables that the step takes far from an edge, relative to their distance from it.</summary>
    private List<int> Leaving(double[] point)
    {
        var leaving = whole.Problem.DomainVariables.FindAll(j => step[j] > MaxGrowth * point[j]);
        foreach (var edge in lagrangian.DomainConstraints)
        {
            if (edge.Multiplier > 0 || !(_program.Along(edge, step) < MaxGrowth * edge.Value))
                continue;
            for (var k = edge.Entries.Start; k < edge.Entries.End; k++)
            {
                var column = _program.EntryColumns[k];
                if (column < point.Length && _program.EntryValues[k] * step[column] < 0)
                    leaving.Add(column);
            }
        }
        return leaving;
    }
}
