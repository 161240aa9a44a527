using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Cones;

/// <summary>The p-norms, and the projection onto their unit balls.</summary>
internal static class PowerNorms
{
    /// <summary>Bisection alone would use up a double's digits in fewer.</summary>
    private const int MaxSteps = 100;

    /// <summary>An error this small in a logarithm is rounding.</summary>
    private const double Precision = 1e-15;

    /// <summary>Measured against the largest entry, no power overflows.</summary>
    public static double Of(ReadOnlySpan<double> x, double p)
    {
        double largest = 0, sum = 0;
        foreach (var entry in x)
            largest = Math.Max(largest, Math.Abs(entry));
        if (largest is not (> 0 and < double.PositiveInfinity) || double.IsInfinity(p))
            return largest;
        foreach (var entry in x)
            sum += Math.Pow(Math.Abs(entry) / largest, p);
        return largest * Math.Pow(sum, 1 / p);
    }

    /// <summary>
    /// Each magnitude x of the projection has x + λx^(q − 1) = |y|, for one λ that is at most the dual norm of y. That
    /// is found by Newton steps on the logarithm of the norm, within a bracket.
    /// </summary>
    public static void ProjectOntoBall(Span<double> y, double q)
    {
        if (!(Of(y, q) > 1))
            return;
        var x = new double[y.Length];
        var rates = new double[y.Length];
        double low = 0, high = Of(y, q / (q - 1)), lambda = high, norm = 1;
        for (var step = 0; step < MaxSteps; step++)
        {
            Deadline.PollItems(MaxSteps * (long)y.Length);
            for (var i = 0; i < y.Length; i++)
                (x[i], rates[i]) = y[i] == 0 ? (0, 0) : Shrink(Math.Log(Math.Abs(y[i])), Math.Log(lambda), q - 1);
            norm = Of(x, q);
            var rate = 0.0;
            for (var i = 0; i < y.Length; i++)
                rate += Math.Pow(x[i] / norm, q) * rates[i];
            (low, high) = norm > 1 ? (lambda, high) : (low, lambda);
            var next = lambda * (1 + Math.Log(norm) / rate);
            if (!(Math.Abs(norm - 1) > Precision && Math.Abs(next - lambda) > Precision * lambda))
                break;
            lambda = next > low && next < high ? next : (low + high) / 2;
        }
        for (var i = 0; i < y.Length; i++)
            y[i] = Math.CopySign(x[i] / norm, y[i]);
    }

    /// <summary>
    /// Solves x + λxᵖ = y, and gives how fast log x falls with log λ. In logarithms the left side is convex, so Newton
    /// steps from above only descend.
    /// </summary>
    private static (double Size, double Rate) Shrink(double logY, double logLambda, double power)
    {
        double logX = Math.Min(logY, (logY - logLambda) / power), rate = 0;
        for (var step = 0; step < MaxSteps; step++)
        {
            var first = Math.Exp(logX - logY);
            var second = Math.Exp(logLambda + power * logX - logY);
            var slope = first + power * second;
            var fall = Math.Log(first + second) * (first + second) / slope;
            logX = logX - fall;
            rate = second / slope;
            if (!(fall > Precision * (1 + Math.Abs(logX))))
                break;
        }
        return (Math.Exp(logX), rate);
    }
}
