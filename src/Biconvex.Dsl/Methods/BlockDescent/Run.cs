using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// One call's dealings with its monitor and its iterate: reports, divergence, and when a check is worth its cost.
/// </summary>
internal sealed class Run(
    MeritFunction merit,
    Scope scope,
    Lazy<ProximableMultipliers> proximable,
    Iterate iterate,
    IMonitor monitor,
    BlockDescentSettings settings)
{
    /// <summary>A point has diverged at this many times its first length.</summary>
    private const double DivergenceGrowth = 1e13;

    /// <summary>
    /// After a failed check the error must fall by a little more than it missed by, within these limits.
    /// </summary>
    private const double TighteningMargin = 1.2, MinTightening = 1.5, MaxTightening = 100;

    private readonly double _startSize = Math.Max(Vectors.Norm(iterate.Point), 1);
    private double _threshold = monitor.Tolerances.Optimality;
    private int _reports, _nextCheck = settings.FirstOverdueCheck;

    public Scope Scope => scope;

    public IMonitor Monitor => monitor;

    /// <summary>Whether a row was kept at a price above its penalty, which the subproblem does not allow.</summary>
    public bool HasOverpaid { get; private set; }

    /// <summary>
    /// Whether a check is to be made regardless, as happens ever more rarely, in case the method's own measure is too
    /// strict.
    /// </summary>
    public bool IsCheckOverdue => _reports >= _nextCheck;

    /// <summary>Whether a relative error by the method's own measure calls for a check.</summary>
    public bool IsPromising(double error) => error <= _threshold;

    /// <summary>Ends a sweep or a joint step. Returns how the run must end, if it must.</summary>
    public Ending? Report((double Objective, double Violation) standing)
    {
        _reports++;
        var point = merit.Point.AsSpan(0, iterate.Point.Length);
        if (!monitor.EndSweep(point, standing.Objective, standing.Violation) || monitor.IsInterrupted)
            return Ending.Stopped;
        return HasRunAway(standing.Objective) ? Ending.Diverged : null;
    }

    public bool HasRunAway(double value)
    {
        var point = merit.Point.Over(scope.Range);
        return value < -Tolerance.Huge || (value < 0 && Vectors.Norm(point) > DivergenceGrowth * _startSize);
    }

    /// <summary>
    /// Writes the iterate and asks the monitor. Returns whether the run is over; if not, the next check waits for a
    /// smaller error.
    /// </summary>
    public bool Check(double error)
    {
        Write(withMultipliers: true);
        if (HasOverpaid || monitor.Accepts(merit.Subproblem, iterate))
            return true;
        _threshold = error / Math.Clamp(TighteningMargin * monitor.Shortfall, MinTightening, MaxTightening);
        _nextCheck = Math.Max(_nextCheck, _reports + _reports / 2);
        return false;
    }

    /// <summary>Writes the point to the iterate, with the best multipliers known.</summary>
    public void Write(bool withMultipliers)
    {
        var problem = merit.Problem;
        merit.Point.AsSpan(0, iterate.Point.Length).CopyTo(iterate.Point);
        Array.Clear(iterate.DomainMultipliers);
        if (!withMultipliers || problem.Rows.Length + problem.AtomCalls.Length == 0)
            return;
        merit.EvaluateExactly();
        merit.Evaluator.Subgradients[..iterate.Subgradients.Length].CopyTo(iterate.Subgradients);
        merit.Differentiate(scope);
        merit.Envelopes.WriteSubgradients(iterate.Subgradients);
        Array.Clear(iterate.Multipliers);
        proximable.Value.Recover(iterate, merit.Evaluator.Gradient, scope);
        var subproblem = merit.Subproblem;
        var overpaid = false;
        for (var row = 0; row < problem.Rows.Length && !subproblem.MayEnforceRows; row++)
            overpaid |= Math.Abs(iterate.Multipliers[row]) > subproblem.Penalty.Of(row);
        HasOverpaid = overpaid;
        foreach (var row in merit.Structure.PenalisedRows)
            iterate.Multipliers[row] = merit.Rows.Derivatives[row];
    }
}
