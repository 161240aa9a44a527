using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;

namespace Biconvex.Dsl.Solving;

/// <summary>
/// Finds a variable that hides in data, behind an interface, a delegate or another name for its storage.
/// The model is bound again with other values in its variables, and must still be the same problem.
/// </summary>
internal sealed class Rebinding
{
    /// <summary>Data that is summed in parallel may differ in its last digits.</summary>
    private const double RoundingTolerance = 1e-12;

    /// <summary>The multiples of this number, modulo 1, never repeat and have no simple sums or ratios.</summary>
    private const double GoldenSection = 0.6180339887498949;

    /// <summary>
    /// The probe lies between this share and twice this share of a variable's size away from the answer.
    /// </summary>
    private const double ProbeShare = 0.2;

    private readonly Problem _problem;
    private readonly Evaluator _original;
    private readonly double[][] _points;

    private Rebinding(Problem problem, double[] answer)
    {
        _problem = problem;
        _original = new(problem);

        // A variable that is only read as data has no reason to move, so the answer alone would not show it.
        _points = [answer, Probe(problem, answer)];
    }

    /// <summary>Leaves the variables at any values.</summary>
    /// <exception cref="ModelException">Some data is not what it was when the problem was bound.</exception>
    public static void Check(Problem problem, double[] answer)
    {
        var check = new Rebinding(problem, answer);
        foreach (var point in check._points)
        {
            if (check.ChangeAt(point) is { } change)
                throw check.Explain(change, point);
        }
    }

    /// <summary>
    /// A point within the bounds, in which every entry that is free to move has moved by its own amount.
    /// </summary>
    private static double[] Probe(Problem problem, double[] answer)
    {
        var probe = new double[answer.Length];
        for (var j = 0; j < probe.Length; j++)
        {
            var roomAbove = problem.Upper[j] - answer[j];
            var roomBelow = answer[j] - problem.Lower[j];
            var share = ProbeShare * (1 + (j + 1) * GoldenSection % 1);
            var step = share * Math.Min(1 + Math.Abs(answer[j]), Math.Max(roomAbove, roomBelow));
            var moved = answer[j] + (roomAbove >= roomBelow ? step : -step);
            probe[j] = double.IsFinite(moved) ? moved : problem.Current[j];
        }
        return probe;
    }

    private static bool Agree(double first, double second) =>
        first.Equals(second)
            || Math.Abs(first - second) <= RoundingTolerance * Math.Min(Math.Abs(first), Math.Abs(second));

    /// <summary>Binds the model with its variables at a point. Null if that gives the same problem.</summary>
    private Change? ChangeAt(double[] point)
    {
        _problem.Store(point);
        var binder = new CompilerServices.Binder
        {
            EarlierCopies = DenseColumn.WorthKeeping(_problem.Terms),
            MayDropRoot = _problem.Binder.MayDropRoot,
        };
        Problem again;
        try
        {
            again = Problem.Bind(_problem.Model, binder);
        }
        catch (Exception failure) when (failure is not (OutOfMemoryException or OperationCanceledException))
        {
            return new(binder.Member, failure);
        }
        return (MemberOfOtherShape(again) ?? MemberOfOtherValue(again)) is { } member ? new(member, null) : null;
    }

    private string? MemberOfOtherShape(Problem again)
    {
        if (again.VariableCount != _problem.VariableCount)
            return "the variables";
        var counts = _problem.Constraints.Zip(again.Constraints);
        return counts.FirstOrDefault(pair => pair.First.Rows.Count != pair.Second.Rows.Count).First.Name;
    }

    /// <summary>The tables of generated code cannot be compared, so the functions that they define are.</summary>
    private string? MemberOfOtherValue(Problem again)
    {
        var evaluator = new Evaluator(again);
        foreach (var point in _points)
        {
            _original.EvaluateAt(point);
            evaluator.EvaluateAt(point);
            if (!Agree(_original.Objective, evaluator.Objective))
                return _problem.ObjectiveName;
            for (var i = 0; i < _problem.Rows.Length; i++)
            {
                var row = _problem.Rows[i];
                var other = again.Rows[i];
                var isSameValue = Agree(_original.Workspace.Values[row.Slot], evaluator.Workspace.Values[other.Slot]);
                if (!isSameValue || !Agree(row.Limit, other.Limit) || row.Kind != other.Kind || row.Sign != other.Sign)
                    return _problem.ConstraintAt(i).Name;
            }
        }
        return null;
    }

    private ModelException Explain(Change change, double[] point)
    {
        var message = ChangeAt(_problem.Current) is { } drift
            ? $"The data of {drift.Member} is not the same each time that it is read. Something that it reads changed "
                + "during the solve, or keeps state from one call to the next; compute it once and keep it in a field."
            : $"The data of {change.Member} changes with {Culprit(point)}, which it reads through an interface, "
                + "a delegate or another name for its storage. The solver took that for a constant; "
                + "read the variable directly, or pass it as an argument.";
        return change.Failure is null ? new(message) : new(message, change.Failure);
    }

    /// <summary>The first variable whose move alone changes the data.</summary>
    private string Culprit(double[] point)
    {
        foreach (var variable in _problem.Variables)
        {
            double[] moved = [.. _problem.Current];
            Array.Copy(point, variable.Slots.Offset, moved, variable.Slots.Offset, variable.Slots.Count);
            if (ChangeAt(moved) is not null)
                return $"the variable {variable.Name}";
        }
        return "a variable";
    }

    /// <summary>A member whose data differs, and what it threw if it could not be read at all.</summary>
    private sealed record Change(string Member, Exception? Failure);
}
