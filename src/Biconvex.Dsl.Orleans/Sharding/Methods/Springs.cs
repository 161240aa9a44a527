namespace Biconvex.Dsl.Sharding;

/// <summary>What a consensus step came to. Norms are over all shards, in the metric of the springs.</summary>
/// <param name="Disagreement">Of the copies from their mean: the primal residual.</param>
/// <param name="Drift">Of that mean from the last: the dual residual.</param>
/// <param name="Point">Of the copies.</param>
/// <param name="Prices">Of the prices over the stiffness.</param>
/// <param name="Lagrangian">
/// The augmented Lagrangian, which falls with each step if the springs are stiff enough.
/// </param>
internal readonly record struct StepSizes(
    double Disagreement, double Drift, double Point, double Prices, double Lagrangian)
{
    public double Residual => Math.Sqrt(Disagreement * Disagreement + Drift * Drift);

    public double Error => Residual == 0 ? 0 : Residual / Math.Max(Point, Prices);
}

/// <summary>
/// Chooses how stiff the springs of <see cref="Consensus"/> are. It balances the two residuals, each beside its own
/// scale, as OSQP does (Stellato and others, 2020). The constants were chosen by trial on the models of the tests.
/// </summary>
/// <param name="isConvex">If not, steps can go round in circles, and only stiffer springs end that.</param>
internal sealed class Springs(bool isConvex)
{
    /// <summary>Springs this much stiffer than the objective's scale leave it no say.</summary>
    public const double Overwhelming = 1e10;

    /// <summary>
    /// They are reconsidered after about this many steps, and changed if they are out by these factors.
    /// </summary>
    private const int Window = 10, MinChange = 3, MaxChange = 30;

    /// <summary>
    /// If the model is not convex, they soften by no more than this factor at once. They stiffen by it for good when
    /// nothing has fallen since the last time, or the residual has risen by that one.
    /// </summary>
    private const int Caution = 2, Jump = 10;

    private (double Residual, double Lagrangian) _least = Unknown, _lastLeast = Unknown;
    private double _floor = 1 / Overwhelming;
    private int _steps, _nextChange = 2;

    public bool IsConvex => isConvex;

    /// <summary>The stiffness, relative to the first.</summary>
    public double Scale { get; private set; } = 1;

    private static (double, double) Unknown => (double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>Takes a step's sizes, and returns what the stiffness is to be multiplied by.</summary>
    public double Adapt(StepSizes sizes)
    {
        _least = (Math.Min(_least.Residual, sizes.Residual), Math.Min(_least.Lagrangian, sizes.Lagrangian));
        if (++_steps < _nextChange)
            return 1;
        _nextChange = _steps + Math.Min(_steps, Window + _steps / Window);
        var ratio = Math.Sqrt(sizes.Disagreement / sizes.Point * Math.Max(sizes.Prices / sizes.Drift, 1));
        var factor = ratio is > MinChange or < 1.0 / MinChange ? Math.Clamp(ratio, 1.0 / MaxChange, MaxChange) : 1;
        if (!isConvex)
        {
            var isCircling = _least.Residual >= _lastLeast.Residual && _least.Lagrangian >= _lastLeast.Lagrangian;
            var hasJumped = _steps > Window && sizes.Residual > Jump * _least.Residual;
            _floor = isCircling || hasJumped ? Caution * Scale : _floor;
            factor = Math.Max(factor, 1.0 / Caution);
        }
        factor = Math.Max(factor, _floor / Scale);
        _lastLeast = _least with { Residual = Math.Sqrt(factor) * _least.Residual };
        _least = Unknown;
        Scale *= factor;
        return factor;
    }
}
