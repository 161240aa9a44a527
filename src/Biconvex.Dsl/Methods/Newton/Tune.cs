namespace Biconvex.Dsl.Methods.Newton;

internal static class Tune
{
    public static double Rho = 100, Lo = 0.3, Hi = 0.9, Up = 4, Mid = 1, Down = 3, Seed = 1, Drop = 0.1, DualCap = 3, Blocked = 1e9, Grow = 100, Acc = 1e-8, Back = 3, Sat = 0.99, Fast = 0.003, Len = 0.5, Dec = 1, ShiftMu = 100, Patience = 30, Push = 0.3, ThetaMax = 100, Damping = 0.01, Mu0 = 0.1, Short = 0.01, ShortCount = 10, Kappa = 10, ErrMax = 0.3, SaddleMu = 0.01, FinishMu = 1e-4, Shrink = 0.2;

    public static Action<string>? Log { get; set; }
}
