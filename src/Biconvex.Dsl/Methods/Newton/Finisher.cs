using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>Turns a point near a solution into an exact one by active-set steps, and offers it to the check.</summary>
internal sealed class Finisher(ModelView model, LiftedProblem lifted, KktSystem system, IterateMap map)
{
    private const int MaxSteps = 20;

    /// <summary>
    /// The relative error at which a point is offered: at once, and when the steps have stopped gaining.
    /// </summary>
    private const double Converged = 1e-12, NearlyConverged = 1e-8;

    /// <summary>The steps are diverging once their error is this many times the first, and above that floor.</summary>
    private const double MaxErrorGrowth = 1e3, HarmlessError = 1e-3;

    private readonly ActiveSetNewton _active = new(lifted, system);
    private readonly double[] _snapped = model.Arrays.Take<double>(lifted.Layout.ColumnCount);

    /// <summary>Takes active-set steps for as long as they converge. Returns null if they do not.</summary>
    /// <param name="point">Where to start.</param>
    /// <param name="multipliers">Those of that point.</param>
    /// <param name="iterate">Receives the result.</param>
    /// <param name="patience">How many steps may fail to halve the error.</param>
    public Ending? Finish(double[] point, double[] multipliers, Iterate iterate, int patience)
    {
        if (!_active.TryStart(point, multipliers))
            return null;
        var diverging = Math.Max(MaxErrorGrowth * _active.Error, HarmlessError);
        var best = double.PositiveInfinity;
        for (var step = 0; ; step++)
        {
            var error = _active.Error;
            var isLast = step == MaxSteps || (!(error < best / 2) && (--patience < 0 || !(error < diverging)));
            best = Math.Min(best, error);
            if (error <= (isLast ? NearlyConverged : Converged) && OfferFinished(iterate))
                return Ending.Stationary;
            if (isLast || !_active.TryStep())
                return null;
            if (!model.EndSweep())
            {
                map.Write(_active.Point, _active.AdmissibleMultipliers(), iterate);
                return Ending.Stopped;
            }
        }
    }

    /// <summary>Writes a point to the iterate. Returns whether the check accepts it.</summary>
    public bool Offer(double[] point, double[] multipliers, Iterate iterate)
    {
        map.Write(point, multipliers, iterate);
        if (lifted.RowsMustHold)
            model.Subproblem.Penalty.Cover(lifted.PenalisedMultipliers(multipliers));
        return model.Monitor.Accepts(model.Subproblem, iterate);
    }

    /// <summary>Offers the active-set point with its rounding errors removed, and failing that as it is.</summary>
    private bool OfferFinished(Iterate iterate)
    {
        _active.Snap(_snapped);
        var multipliers = _active.AdmissibleMultipliers();
        var hasSnapped = !_snapped.AsSpan().SequenceEqual(_active.Point) && lifted.Evaluate(_snapped);
        if ((hasSnapped && Offer(_snapped, multipliers, iterate)) || Offer(_active.Point, multipliers, iterate))
            return true;
        lifted.Evaluate(_active.Point);
        lifted.Differentiate();
        return false;
    }
}
