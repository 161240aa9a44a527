namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// The filter of Wächter and Biegler (2006), with their constants and equation numbers. A step must improve the
/// barrier function or the infeasibility, on this point and on earlier ones.
/// Near feasibility, a step that promises a gain must deliver it.
/// </summary>
internal sealed class Filter
{
    /// <summary>γ_θ and γ_φ, of the sufficient progress (18).</summary>
    private const double Margin = 1e-5;

    /// <summary>The exponents of the switching condition (19).</summary>
    private const double SPhi = 2.3, STheta = 1.1;

    /// <summary>η_φ, of the Armijo condition (20).</summary>
    private const double Armijo = 1e-4;

    /// <summary>θ_min, below which the switching condition applies.</summary>
    private const double NearlyFeasible = 1e-4;

    /// <summary>The relative rise of the barrier function that is put down to rounding.</summary>
    private const double Rounding = 1e-14;

    private readonly List<Merit> _corners = [];
    private double _objectiveScale, _maxInfeasibility;

    public void Reset(double objectiveScale, double maxInfeasibility)
    {
        _corners.Clear();
        _objectiveScale = objectiveScale;
        _maxInfeasibility = maxInfeasibility;
    }

    /// <summary>Decides on a step along a direction, and remembers what later steps must beat.</summary>
    public bool TryAccept(Merit current, Merit trial, double derivative, double step)
    {
        var value = trial.Value - Rounding * (Math.Abs(current.Value) + _objectiveScale);
        if (!double.IsFinite(value) || !(trial.Infeasibility <= _maxInfeasibility))
            return false;
        foreach (var corner in _corners)
        {
            if (value > corner.Value && trial.Infeasibility > corner.Infeasibility)
                return false;
        }

        var requiresArmijo = derivative < 0
            && step * Math.Pow(-derivative / _objectiveScale, SPhi) > Math.Pow(current.Infeasibility, STheta);
        var meetsArmijo = value <= current.Value + Armijo * step * derivative;
        if (requiresArmijo && (meetsArmijo || current.Infeasibility <= NearlyFeasible))
            return meetsArmijo;

        var bar = new Merit(
            current.Value - Margin * _objectiveScale * current.Infeasibility, (1 - Margin) * current.Infeasibility);
        if (value > bar.Value && trial.Infeasibility >= bar.Infeasibility)
            return false;
        _corners.Add(bar);
        return true;
    }
}
