using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;
using static System.FormattableString;

namespace Biconvex.Dsl.Sharding;

/// <summary>Says in words how a solve of the whole ended.</summary>
internal static class WholeMessages
{
    public static string Of(Whole whole, Ended ended)
    {
        var problem = whole.Problem;
        var options = whole.Options;
        var standing = ended.Value.IsFeasible
            ? "The variables hold the best feasible point found."
            : $"The variables hold the last point, which is infeasible. {Violation(whole, ended.Point)}";
        var text = ended.Status switch
        {
            SolveStatus.KktPoint when problem.ObjectiveName is null => "The point meets every shard's constraints.",
            SolveStatus.KktPoint => "The point is feasible, and stationary in all blocks and all shards together.",
            SolveStatus.TargetReached =>
                Invariant($"The point is feasible, and its objective has reached {options.StopAtObjective}."),
            SolveStatus.LocallyInfeasible when !ended.Value.IsDefined =>
                "No point was found at which every shard has a finite value. "
                + "Start the variables inside the domain of the atoms.",
            SolveStatus.LocallyInfeasible =>
                $"No feasible point was found. {standing} The constraints may conflict; if not, try more Starts.",
            SolveStatus.Unbounded =>
                $"{problem.ObjectiveName} improves without limit. A bound or a constraint may be missing.",
            SolveStatus.Cancelled => $"The solve was cancelled. {standing}",
            SolveStatus.TimeLimit =>
                Invariant($"The TimeLimit of {options.TimeLimit?.TotalSeconds:G4} s was used up. {standing}"),
            SolveStatus.IterationLimit => Invariant($"MaxSweeps = {options.MaxSweeps} was used up. {standing}"),
            _ when ended.IsRunningOff =>
                $"{problem.ObjectiveName} levels off as variables run away, so its best value may not be attained. "
                + "Add a bound or a regulariser.",
            _ => $"No method could make more progress{Gain(ended.Verdict)}. "
                + $"Try more Starts, or a looser OptimalityTolerance. {standing}",
        };
        return problem.AssumedConvex.Count == 0
            ? text
            : $"{text} Convexity was assumed, not proved, for {string.Join(", ", problem.AssumedConvex)}.";
    }

    private static string Gain(Verdict? verdict) => verdict?.Flaw switch
    {
        Flaw.Gain => Invariant($", though the objective may still improve by about {verdict.Gain:G2}"),
        Flaw.Undecided => ", and a gain can be neither found nor ruled out",
        _ => "",
    };

    /// <summary>Names the row that misses its tolerance by most, with its shard.</summary>
    private static string Violation(Whole whole, double[] point)
    {
        var team = whole.Team;
        var (row, value) = whole.Own.Rows(point).Index().DefaultIfEmpty().MaxBy(each => Miss(each.Item));
        var worst = team.Max(Miss(value));
        if (!(worst > 1))
            return "";
        var shard = (int)team.Min(Miss(value) == worst ? team.Index : team.Count);
        var name = team.Index == shard ? whole.Problem.ConstraintAt(row).Name : null;
        var words = name is null ? "" : Invariant($"Violated most: {name} in shard {shard}, by {value.Violation:G3}.");
        var letters = new double[(int)team.Max(words.Length)];
        for (var k = 0; k < words.Length; k++)
            letters[k] = words[k];
        team.Reduce(letters);
        return string.Concat(letters.Select(letter => (char)letter));

        static double Miss(RowValue row) => Tolerance.Multiples(row.Violation, row.Tolerance);
    }
}
