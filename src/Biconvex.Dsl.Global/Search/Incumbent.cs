using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Global.Search;

/// <summary>The best feasible point so far. The model itself judges each point, as it does for a local solve.</summary>
internal sealed class Incumbent(Problem problem, Limits limits)
{
    /// <summary>A start from the point of a relaxation that needs more sweeps than this seldom ends well.</summary>
    private static readonly SolveOptions LocalOptions = new() { MaxSweeps = 100, MaxThreads = 1 };

    private readonly Lock _checking = new(), _descending = new();
    private readonly PointCheck _check = new(new(problem), LocalOptions);
    private bool _isPolished;
    private double _objective = double.PositiveInfinity;

    /// <summary>As minimised; infinite while there is no point.</summary>
    public double Objective => Volatile.Read(ref _objective);

    public double[]? Point { get; private set; }

    private Worker Worker => field ??=
        new(new(problem, LocalOptions, new(), WorkArrays.Fresh, limits, SolverSettings.Default), threads: 1);

    /// <summary>Keeps a point, moved into its bounds, if it is feasible and the best.</summary>
    public void Offer(ReadOnlySpan<double> candidate, bool isPolished = false)
    {
        var point = candidate.ToArray();
        StartingPoints.Clamp(problem, point);
        lock (_checking)
        {
            if (_check.Evaluate(point) is not { IsFeasible: true } value || value.Objective >= _objective)
                return;
            Point = point;
            _isPolished = isPolished;
            Volatile.Write(ref _objective, value.Objective);
        }
    }

    /// <summary>Offers what a short solve finds from the model's own values. No other thread may have begun.</summary>
    public void SolveLocally()
    {
        var outcome = Worker.Run(start: 1);
        using var suspended = Deadline.Suspend();
        if (outcome is { Status: not SolveStatus.Unbounded })
            Offer(outcome.Iterate.Point, outcome.IsSolved);
    }

    /// <summary>Runs POPFA from a point, and offers what it finds.</summary>
    public void Descend(double[] start)
    {
        if (!Array.TrueForAll(start, double.IsFinite))
            return;
        lock (_descending)
        {
            var worker = Worker;
            var iterate = new Iterate(problem);
            iterate.Reset(start);
            StartingPoints.Clamp(problem, iterate.Point);

            // Otherwise an interior method would forget the start, which is all that tells one run from another.
            iterate.IsWarm = true;
            worker.Monitor.Begin(start: 1);
            try
            {
                if (worker.Domain.Enter(start: 1, iterate.Point) is not { IsDefined: true } value)
                    return;
                var outcome = new Popfa(worker, iterate, value, SolveTarget.KktPoint, null).Run();
                if (outcome.IsSolved)
                    Offer(outcome.Iterate.Point, isPolished: true);
                else if (worker.Monitor.HasFeasiblePoint && outcome.Status != SolveStatus.Unbounded)
                    Offer(worker.Monitor.BestPoint);
            }
            catch (DeadlineException) when (worker.Monitor.HasFeasiblePoint)
            {
                using var suspended = Deadline.Suspend();
                Offer(worker.Monitor.BestPoint);
                throw;
            }
        }
    }

    /// <summary>Runs POPFA from the best point, unless that is where it ended before.</summary>
    public void Polish()
    {
        if (Point is not null && !_isPolished)
            Descend(Point);
    }

    /// <summary>
    /// Writes the point to the model, if there is one. Even a search that was stopped claims a bound, so the model is
    /// checked for hidden variables as after a finished solve.
    /// </summary>
    public void Store()
    {
        if (Point is null)
            return;
        var iterate = new Iterate(problem);
        iterate.Reset(Point);
        Backstop.Store(problem, new(SolveStatus.KktPoint, iterate, _check.Evaluate(Point)));
    }
}
