namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// The tuning of the interior-point method. Each μ is relative to the size of the objective.
/// Values without a citation were chosen by trial on pooling, control and eigenvalue models.
/// A property is a heuristic, and has a test that switches it off.
/// </summary>
internal sealed record NewtonSettings
{
    /// <summary>Where the path begins without multipliers: Ipopt's mu_init.</summary>
    public const double ColdMu = 0.1;

    /// <summary>Where it begins with them.</summary>
    public const double WarmMu = 1e-3;

    /// <summary>Where the search for saddles begins.</summary>
    public const double SaddleMu = 0.01;

    /// <summary>Where the active set shows well enough to try finishing on it.</summary>
    public const double FinishMu = 1e-4;

    /// <summary>Where a point of the path is itself worth checking.</summary>
    public const double AcceptableMu = 1e-8;

    /// <summary>Below this, rounding hides whether steps have settled.</summary>
    public const double NoisyMu = 1e-10;

    /// <summary>Where the path ends.</summary>
    public const double MinMu = 1e-13;

    /// <summary>A point is central within this many μ: κ_ε of Wächter and Biegler (2006).</summary>
    public const double Neighbourhood = 10;

    /// <summary>No point with a larger relative error is central, whatever μ is.</summary>
    public const double MaxCentralError = 0.3;

    /// <summary>
    /// The slowest fall of μ: κ_μ of Wächter and Biegler. At its fastest it goes as μ^1.5, their θ_μ.
    /// </summary>
    public const double MuDecrease = 0.2;

    /// <summary>μ falls by no more than this times the square of the steps that its last value took.</summary>
    public const double MuCaution = 0.003;

    /// <summary>The share of the way to the boundary that a step may go: τ of Wächter and Biegler.</summary>
    public const double MinFractionToBoundary = 0.99, MaxFractionToBoundary = 0.9999;

    /// <summary>A variable that grows to this many times its first size has diverged.</summary>
    public const double DivergenceGrowth = 1e12;

    /// <summary>The path is lost after this many steps at one μ, or this many short ones in a row.</summary>
    public const int MaxStepsPerMu = 200, MaxShortSteps = 10;

    /// <summary>A step that takes less than this share of its direction is short.</summary>
    public const double ShortStep = 0.01;

    /// <summary>A restart widens the barrier by this factor, and to at least that μ.</summary>
    public const double RestartWidening = 10, MinRestartMu = 1e-6;

    /// <summary>A rise of ρ widens the barrier by this factor.</summary>
    public const double PenaltyWidening = 3;

    /// <summary>While μ does not fall, the point is checked this often, and searched for a saddle that often.</summary>
    public const int StepsPerCheck = 10, StepsPerSaddleSearch = 5;

    public const int MaxSaddleEscapes = 20;

    public static NewtonSettings Default { get; } = new();

    /// <summary>Second-order corrections of a rejected step, as in section 2.4 of Wächter and Biegler.</summary>
    public int MaxCorrections { get; init; } = 2;

    /// <summary>Sizes are measured again once a variable has outgrown its own by this factor.</summary>
    public double RescaleGrowth { get; init; } = 100;

    /// <summary>After this many steps at one μ, a looser test of centrality serves.</summary>
    public int StepsToSettle { get; init; } = 30;

    /// <summary>How often a lost path is taken up again from a wider barrier.</summary>
    public int MaxRestarts { get; init; } = 3;
}
