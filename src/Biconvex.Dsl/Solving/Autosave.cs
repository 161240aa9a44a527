using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Saving;

namespace Biconvex.Dsl.Solving;

/// <summary>Keeps the best point of all the starts of a solve in the file that the options name.</summary>
internal sealed class Autosave
{
    private readonly Lock _lock = new();
    private readonly string _path;
    private readonly Problem _problem;
    private readonly ModelVariables _variables;
    private Outcome? _bestFinished;
    private double _savedObjective = double.PositiveInfinity;

    /// <summary>Throws at once if the file cannot be written, and not after an hour's work.</summary>
    public Autosave(string path, Problem problem)
    {
        _path = Path.GetFullPath(path);
        _problem = problem;
        _variables = new(problem.Model);
        WholeFile.Probe(_path);
    }

    /// <summary>Keeps a finished start for the next save, since its monitor forgets it.</summary>
    public void Note(Outcome outcome)
    {
        lock (_lock)
        {
            if (outcome.IsFeasible && outcome.Objective < (_bestFinished?.Objective ?? double.PositiveInfinity))
                _bestFinished = outcome;
        }
    }

    /// <summary>Saves a start's best point, unless a better is known. Its multipliers are not to be had yet.</summary>
    /// <param name="point">Where the start stands.</param>
    /// <param name="objective">As minimised; infinite for a point that is not feasible.</param>
    public void Offer(ReadOnlySpan<double> point, double objective)
    {
        lock (_lock)
        {
            if (_bestFinished?.Objective < objective)
            {
                point = _bestFinished.Iterate.Point;
                objective = _bestFinished.Objective;
            }
            if (objective >= _savedObjective && double.IsFinite(_savedObjective))
                return;
            var whole = _variables.Completed(_problem, point);
            WholeFile.Write(_path, new Snapshot(_variables.Arrays, whole, HasSolved: true, WarmStart: null).Write);
            _savedObjective = objective;
        }
    }

    /// <summary>Saves what the solve has left in the model.</summary>
    public void Finish(WarmState warm, double[] point)
    {
        try
        {
            WholeFile.Write(_path, warm.Snapshot(_variables, _variables.Completed(_problem, point)).Write);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"The solve has ended and the variables hold its point, but {_path} was not saved: {fault.Message}",
                fault);
        }
    }
}
