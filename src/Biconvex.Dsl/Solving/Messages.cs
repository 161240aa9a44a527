using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;
using static System.FormattableString;

namespace Biconvex.Dsl.Solving;

/// <summary>Says in words how a solve ended.</summary>
internal static class Messages
{
    private const int MaxNamed = 3;

    public static string Of(Session session, Outcome outcome, int finishedStarts)
    {
        var problem = session.Problem;
        var options = session.Options;
        var text = outcome.Status switch
        {
            SolveStatus.KktPoint =>
                problem.ObjectiveName is null
                    ? "The point meets every constraint."
                    : "The point is feasible, and stationary in all blocks together.",
            SolveStatus.PartialOptimum => "The point is feasible, and no one block can improve it."
                + (options.Target == SolveTarget.KktPoint
                    ? " No multipliers were found that serve all blocks together."
                    : ""),
            SolveStatus.TargetReached =>
                Invariant($"The point is feasible, and its objective has reached {options.StopAtObjective}."),
            SolveStatus.LocallyInfeasible when !double.IsFinite(outcome.Objective + outcome.MaxViolation) =>
                $"No point was found at which {Undefined(session, outcome)} has a finite value. "
                + "Start the variables inside the domain of its atoms.",
            SolveStatus.LocallyInfeasible =>
                $"No feasible point was found. {Violations(session, outcome)} The constraints may conflict; if not, "
                + "try more Starts.",
            SolveStatus.Unbounded =>
                $"{problem.ObjectiveName} improves without limit as {Runaways(problem, outcome)} away. "
                + "A bound or a constraint may be missing.",
            SolveStatus.Stalled when outcome.RanFrom is not null => LevelsOff(problem, outcome),
            SolveStatus.IterationLimit when outcome.RanFrom is not null =>
                Invariant($"MaxSweeps = {options.MaxSweeps} was used up. {LevelsOff(problem, outcome)}"),
            _ => $"{Cause(problem, options, outcome)} {Standing(session, outcome)}",
        };
        if (options.Starts > 1 && outcome.Status is SolveStatus.Cancelled or SolveStatus.TimeLimit)
            text += Invariant($" {finishedStarts} of {options.Starts} starts had finished.");
        return problem.AssumedConvex.Count == 0
            ? text
            : $"{text} Convexity was assumed, not proved, for {string.Join(", ", problem.AssumedConvex)}.";
    }

    public static string StoppedBeforeStart(SolveStatus status, SolveOptions options) =>
        $"{Interruption(status, options)} The model was still being read and its start evaluated, "
        + "so the variables are untouched and nothing is known of them.";

    private static string LevelsOff(Problem problem, Outcome outcome) =>
        $"{problem.ObjectiveName} levels off as {Runaways(problem, outcome)} away, "
        + "so its best value may not be attained. "
        + "Add a bound or a regulariser.";

    private static string Interruption(SolveStatus status, SolveOptions options) => status == SolveStatus.Cancelled
        ? "The solve was cancelled."
        : Invariant($"The TimeLimit of {options.TimeLimit?.TotalSeconds:G4} s was used up.");

    private static string Cause(Problem problem, SolveOptions options, Outcome outcome) => outcome.Status switch
    {
        SolveStatus.Cancelled or SolveStatus.TimeLimit => Interruption(outcome.Status, options),
        SolveStatus.IterationLimit when outcome.History.Count >= options.MaxSweeps =>
            Invariant($"MaxSweeps = {options.MaxSweeps} was used up; Solve again to continue."),
        SolveStatus.IterationLimit => Invariant(
            $"MaxPenaltyRounds = {options.MaxPenaltyRounds} was used up; allow more, or raise InitialPenalty."),
        _ when outcome is { IsFeasible: true, Verdict: { Passes: false } verdict } =>
            $"No method could make more progress, though {verdict.Describe(problem)}. Try more Starts, "
            + "or a looser OptimalityTolerance.",
        _ => "No method could make more progress; try more Starts, or a looser OptimalityTolerance.",
    };

    private static string Standing(Session session, Outcome outcome) =>
        outcome.IsFeasible
            ? "The variables hold the best feasible point found."
            : $"The variables hold the last point, which is infeasible. {Violations(session, outcome)}";

    /// <summary>The constraints that miss their tolerance by most, each with its worst row.</summary>
    private static string Violations(Session session, Outcome outcome)
    {
        var rows = Rows(session, outcome);
        var worst = session.Problem.Constraints
            .Where(constraint => constraint.Rows.Count > 0)
            .Select(constraint =>
                (
                    constraint.Name,
                    constraint.Rows,
                    Row: Enumerable.Range(constraint.Rows.Start, constraint.Rows.Count).MaxBy(Miss)))
            .Where(found => Miss(found.Row) > 1)
            .OrderByDescending(found => Miss(found.Row))
            .Take(MaxNamed)
            .Select(found => Invariant(
                $"{found.Name}{(found.Rows.Count > 1 ? Invariant($" (row {found.Row - found.Rows.Start})") : "")} by ")
                    + Invariant($"{rows[found.Row].Violation:G3}"));
        return $"Violated most: {string.Join(", ", worst)}.";

        double Miss(int row) => Tolerance.Multiples(rows[row].Violation, rows[row].Tolerance);
    }

    private static string Undefined(Session session, Outcome outcome)
    {
        var problem = session.Problem;
        var row = Array.FindIndex(Rows(session, outcome), found => !double.IsFinite(found.Value));
        return row >= 0 ? problem.ConstraintAt(row).Name : problem.ObjectiveName ?? "the model";
    }

    /// <summary>
    /// The variables that have grown within a few orders of magnitude as much as any, with their verb.
    /// </summary>
    private static string Runaways(Problem problem, Outcome outcome)
    {
        var point = outcome.Iterate.Point;
        var fastest = (
            from variable in problem.Variables
            where variable.Slots.Count > 0
            let index = Enumerable.Range(variable.Slots.Offset, variable.Slots.Count).MaxBy(j => Math.Abs(point[j]))
            let before = Vectors.MaxAbs(variable.In(outcome.RanFrom))
            let growth = Math.Abs(point[index]) / (before == 0 ? 1 : before)
            orderby growth descending
            select (Name: variable.NameOf(index), Index: index, Growth: growth)).ToList();
        var names = fastest.TakeWhile((found, place) => place == 0 || found.Growth >= Math.Sqrt(fastest[0].Growth))
            .Take(MaxNamed).OrderBy(found => found.Index).Select(found => found.Name).ToList();
        return names.Count == 1 ? $"{names[0]} runs" : $"{string.Join(", ", names[..^1])} and {names[^1]} run";
    }

    private static RowValue[] Rows(Session session, Outcome outcome) =>
        new PointCheck(new(session.Problem), session.Options).Rows(outcome.Iterate.Point);
}
