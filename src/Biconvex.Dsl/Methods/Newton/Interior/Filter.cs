namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// Wächter and Biegler's test of a step: it must improve the barrier function or the infeasibility, on this point and on earlier ones.
/// Near feasibility, a step that promises a gain must deliver it.
/// </summary>
internal sealed class Filter
{
    private const double Margin = 1e-5, Armijo = 1e-4, NearlyFeasible = 1e-4;

    private readonly List<Merit> _corners = new(64);
    private double _level, _mostInfeasibility;

    public void Reset(double level, double mostInfeasibility)
    {
        _corners.Clear();
        (_level, _mostInfeasibility) = (level, mostInfeasibility);
    }

    /// <summary>Decides on a step of this length along a direction with this slope, and remembers what later steps must beat.</summary>
    public bool TryAccept(Merit from, Merit to, double slope, double length)
    {
        var value = to.Value - 1e-14 * (Math.Abs(from.Value) + _level);
        if (!double.IsFinite(value) || !(to.Infeasibility <= _mostInfeasibility))
            return false;
        foreach (var corner in _corners)
        {
            if (value > corner.Value && to.Infeasibility > corner.Infeasibility)
                return false;
        }
        var promises = slope < 0 && length * Math.Pow(-slope / _level, 2.3) > Math.Pow(from.Infeasibility, 1.1);
        var delivers = value <= from.Value + Armijo * length * slope;
        if (promises && (delivers || from.Infeasibility <= NearlyFeasible))
            return delivers;
        var bar = new Merit(from.Value - Margin * _level * from.Infeasibility, (1 - Margin) * from.Infeasibility);
        if (value > bar.Value && to.Infeasibility >= bar.Infeasibility)
            return false;
        _corners.Add(bar);
        return true;
    }
}
