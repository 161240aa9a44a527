using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Solving;

/// <summary>Writes the answer to the model, once it is seen to be an answer to the model as written.</summary>
internal static class Backstop
{
    /// <summary>The relative difference between the user's value and the solver's that rounding can explain.</summary>
    private const double Agreement = 1e-9;

    /// <summary>How much the cancellation inside a square counts towards the size of its terms.</summary>
    private const double InnerShare = 1e-3;

    /// <summary>
    /// The user's method may be a hundred times slower than a sweep, so a large model is compared only after a long
    /// solve.
    /// </summary>
    private const long AlwaysAffordable = 200_000, SweepsToAffordMore = 200;

    /// <summary>
    /// The most entries that a product of two variables may have, since the user's method forms what the solver does
    /// not.
    /// </summary>
    private const long LargestProduct = 4_000_000;

    /// <summary>Whatever it throws, the variables are as they were.</summary>
    public static void Store(Problem problem, Outcome outcome)
    {
        try
        {
            if (MayHideVariable(problem, outcome))
                Rebinding.Check(problem, outcome.Iterate.Point);
            problem.Store(outcome.Iterate.Point);
            if (problem.ObjectiveName is not null
                && double.IsFinite(outcome.Objective)
                && IsCheap(problem, outcome.History.Count))
                Compare(problem, outcome);
        }
        catch
        {
            problem.Store(problem.Current);
            throw;
        }
    }

    /// <summary>
    /// A solve that was interrupted claims nothing, and must not take the time to read its data again.
    /// </summary>
    private static bool MayHideVariable(Problem problem, Outcome outcome) =>
        !problem.Binder.HasFixedData
        && outcome.Status is not (SolveStatus.Cancelled or SolveStatus.TimeLimit)
        && Array.TrueForAll(outcome.Iterate.Point, double.IsFinite);

    private static bool IsCheap(Problem problem, int sweeps)
    {
        long first = 1, second = 1;
        foreach (var variable in problem.Variables)
        {
            long length = Math.Max(variable.Slots.Rows, variable.Slots.Columns);
            (first, second) = (Math.Max(first, length), Math.Max(second, Math.Min(first, length)));
        }
        var work = problem.Work;
        return (work <= AlwaysAffordable || sweeps >= SweepsToAffordMore)
            && (problem.Terms.Count == 0 || first * second <= LargestProduct);
    }

    private static void Compare(Problem problem, Outcome outcome)
    {
        var own = problem.Model.OwnObjective();
        var solver = problem.AsWritten.Of(outcome.Objective);
        var difference = Math.Abs(problem.AsWritten.Minimised(own) - outcome.Objective);
        if (difference <= Agreement * Math.Abs(outcome.Objective)
            || double.IsSubnormal(difference)
            || difference <= Agreement * SizeOfTerms(problem, outcome.Iterate.Point)
            || (double.IsNaN(own) && problem.Binder.HasSteepAtom))
            return;
        throw new ModelException(FormattableString.Invariant(
            $"{problem.ObjectiveName} gives {own:G10} at the solution, where the solver found {solver:G10}. ")
                + FormattableString.Invariant(
                    $"Something that it reads as data depends on a variable or changed during the solve."));
    }

    private static double SizeOfTerms(Problem problem, double[] point)
    {
        var evaluator = new Evaluator(problem);
        evaluator.EvaluateAt(point);
        var size = evaluator.MeasureValues()[problem.Binder.ObjectiveSlot];
        evaluator.Pullback(1, []);
        var derivatives = evaluator.MeasureGradient(1, [], InnerShare);
        for (var j = 0; j < point.Length; j++)
            size += point[j] == 0 ? 0 : Math.Abs(point[j]) * derivatives[j];
        return size;
    }
}
