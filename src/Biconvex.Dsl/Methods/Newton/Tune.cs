namespace Biconvex.Dsl.Methods.Newton;

internal static class Tune
{
    public static double Rho = 100, Push = 0.3, ThetaMax = 100, Damping = 0.01, Mu0 = 0.1, Short = 0.01, ShortCount = 10, Kappa = 10, ErrMax = 0.3, SaddleMu = 0.01, FinishMu = 1e-4, Shrink = 0.2;

    public static Action<string>? Log { get; set; }
}
