namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>Tells when sweeps have slowed down so far that steps in all blocks together would do better.</summary>
/// <param name="isSpecialised">Whether sweeps are cheap and exact, and so worth more patience.</param>
/// <param name="handsOver">Whether Newton's method is waiting.</param>
internal sealed class Pace(bool isSpecialised, bool handsOver)
{
    private readonly int _window = !isSpecialised ? 1 : handsOver ? 15 : (int)Tune.Get("TW", 150);
    private double _lastValue = double.NaN, _lastGain = double.NaN, _leastChange = double.PositiveInfinity, _lastLeastChange = double.PositiveInfinity;
    private int _sweeps;

    /// <summary>Takes the merit function and the relative move of the latest sweep.</summary>
    public bool IsSlow(double value, double change)
    {
        _leastChange = Math.Min(_leastChange, change);
        if (change == 0 || !double.IsFinite(value))
            return true;
        if (++_sweeps % _window != 0)
            return false;
        var gain = _lastValue - value;
        var isSlow = isSpecialised ? _leastChange > _lastLeastChange / 2 && !(gain > 1e-3 * Math.Abs(value)) : gain > _lastGain / 2 || gain <= 0 || _sweeps >= 20;
        (_lastValue, _lastGain, _lastLeastChange) = (value, gain, _leastChange);
        return isSlow;
    }
}
