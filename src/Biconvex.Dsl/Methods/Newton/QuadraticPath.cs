using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>Follows the central path of a linear or convex quadratic program, with rows that must hold.</summary>
internal sealed class QuadraticPath(
    ModelView model, LiftedProblem lifted, KktSystem system, IterateMap map, Finisher finisher)
{
    private const int MaxSteps = 300;

    /// <summary>A step is idle if it leaves this share of the least error. So many in a row end the path.</summary>
    private const double IdleShare = 0.9;

    private const int MaxIdleSteps = 25;

    /// <summary>Finishing is tried at this error, and again whenever the error has fallen by that factor.</summary>
    private const double FinishError = 1e-7, RetryFactor = 30;

    /// <summary>It is also tried after each run of this many idle steps, below that error.</summary>
    private const int IdleStepsPerTry = 8;

    private const double IdleFinishError = 1e-6;

    /// <summary>At this error a point of the path is itself worth checking, and at that one the path ends.</summary>
    private const double AcceptableError = 1e-9, MinError = 1e-20;

    private readonly PredictorCorrector _steps = new(lifted, system);

    /// <summary>Returns null if it fails, as it does where the rows cannot hold.</summary>
    public Ending? Follow(double[] start, Iterate iterate)
    {
        lifted.Read(rowsMustHold: true);
        if (!_steps.TryStart(start))
            return null;
        var state = _steps.State;
        var nextTry = FinishError;
        var best = double.PositiveInfinity;
        var idle = 0;
        for (var step = 0; step < MaxSteps && idle < MaxIdleSteps && _steps.TryStep(); step++)
        {
            if (!model.EndSweep())
            {
                map.Write(state.Point, state.Multipliers, iterate);
                return Ending.Stopped;
            }
            var error = Math.Max(_steps.Gap, _steps.Infeasibility);
            idle = error < IdleShare * best ? 0 : idle + 1;
            best = Math.Min(best, error);
            if (error > nextTry && !((idle + 1) % IdleStepsPerTry == 0 && error < IdleFinishError))
                continue;

            nextTry = error / RetryFactor;
            if (finisher.Finish(state.Point, state.Multipliers, iterate, patience: 1) is { } ending)
                return ending;
            if ((error <= AcceptableError || idle > 0) && finisher.Offer(state.Point, state.Multipliers, iterate))
                return Ending.Stationary;
            if (error < MinError || !_steps.TryArrive())
                break;
        }
        return null;
    }
}
