namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>Tells when sweeps have slowed down so far that steps in all blocks together would do better.</summary>
internal sealed class Slowdown(Sweeper sweeper, BlockDescentSettings settings)
{
    private const int MaxInexactSweeps = 20;

    /// <summary>Exact sweeps are not slow while a window of them gains this share of the objective.</summary>
    private const double MinGain = 1e-3;

    private readonly int _window = !sweeper.IsSpecialised ? 1
        : sweeper.HasFaces ? settings.SlowdownWindowWithBounds
        : settings.SlowdownWindow;

    private double _lastValue = double.PositiveInfinity, _lastGain = double.PositiveInfinity;
    private double _leastChange = double.PositiveInfinity, _lastLeastChange = double.PositiveInfinity;
    private int _sweeps;

    /// <summary>To be asked after each sweep.</summary>
    public bool IsSlow()
    {
        _leastChange = Math.Min(_leastChange, sweeper.Change);
        if (sweeper.Change == 0 || !double.IsFinite(sweeper.Value))
            return true;
        if (++_sweeps % _window != 0)
            return false;
        var gain = _lastValue - sweeper.Value;
        var isSlow = sweeper.IsFinite ? gain <= 0
            : sweeper.IsSpecialised ? _leastChange > _lastLeastChange / 2 && gain <= MinGain * Math.Abs(sweeper.Value)
            : gain > _lastGain / 2 || gain <= 0 || _sweeps >= MaxInexactSweeps;
        _lastValue = sweeper.Value;
        _lastGain = gain;
        _lastLeastChange = _leastChange;
        return isSlow;
    }
}
