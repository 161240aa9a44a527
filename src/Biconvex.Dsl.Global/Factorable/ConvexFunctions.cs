namespace Biconvex.Dsl.Global.Factorable;

/// <summary>The smooth atoms of several arguments, each as a <see cref="ConvexFunction"/>.</summary>
internal static class ConvexFunctions
{
    /// <summary>How near a tangent may be taken to the edge of a domain, as a ratio of the two arguments.</summary>
    private const double Edge = 1e-7;

    public static double LogSumExp(Span<double> point, Span<double> subgradient)
    {
        var largest = double.NegativeInfinity;
        var sum = 0.0;
        foreach (var x in point)
            largest = Math.Max(largest, x);
        for (var k = 0; k < point.Length; k++)
            sum += subgradient[k] = Math.Exp(point[k] - largest);
        foreach (ref var share in subgradient)
            share /= sum;
        return largest + Math.Log(sum);
    }

    /// <summary>x² / y.</summary>
    public static double QuadOverLin(Span<double> point, Span<double> subgradient)
    {
        point[1] = Math.Max(point[1], Math.Max(Edge * Math.Abs(point[0]), double.Epsilon));
        var ratio = point[0] / point[1];
        subgradient[0] = 2 * ratio;
        subgradient[1] = -ratio * ratio;
        return ratio * point[0];
    }

    /// <summary>x log(x / y).</summary>
    public static double RelativeEntropy(Span<double> point, Span<double> subgradient)
    {
        var least = Math.Max(Edge * Math.Max(point[0], point[1]), double.Epsilon);
        (point[0], point[1]) = (Math.Max(point[0], least), Math.Max(point[1], least));
        var ratio = point[0] / point[1];
        subgradient[0] = Math.Log(ratio) + 1;
        subgradient[1] = -ratio;
        return point[0] * Math.Log(ratio);
    }
}
