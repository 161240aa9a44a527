using Biconvex.Dsl.Cones;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// Writes w ≤ r^θ t^(1 − θ) as second-order cones z² ≤ uv. For θ = a / b and 2ᵏ ≥ b, it says that w is at most the
/// geometric mean of a copies of r, b − a of t and 2ᵏ − b of w itself. Two of the three counts are odd. Their values
/// are paired into a new z, which makes all counts even, so that they can be halved. That takes k cones.
/// </summary>
internal sealed class PowerTower
{
    /// <summary>How near the fraction comes to θ. A decimal of a few digits is met exactly.</summary>
    public const double Precision = 1e-12;

    /// <summary>Stand for r and t. The auxiliary numbers count from 0, which is w.</summary>
    private const int R = -1, T = -2;

    private readonly List<(int Mean, int First, int Second)> _cones = [];
    private readonly double _theta;

    public PowerTower(double theta)
    {
        var (a, b) = Fraction(theta);
        var total = (long)System.Numerics.BitOperations.RoundUpToPowerOf2((ulong)b);
        _theta = (double)a / b;
        (int Value, long Count)[] factors = [(R, a), (T, b - a), (0, total - b)];
        for (; total > 1; total /= 2)
        {
            factors = [.. factors.OrderByDescending(factor => factor.Count % 2).ThenBy(factor => factor.Count)];
            var fewer = factors[0];
            var more = factors[1];
            var even = factors[2];
            var mean = total == 2 ? 0 : _cones.Count + 1;
            _cones.Add((mean, fewer.Value, more.Value));
            factors = [(mean, fewer.Count), (more.Value, (more.Count - fewer.Count) / 2), (even.Value, even.Count / 2)];
        }
    }

    /// <summary>The number of cones, and of auxiliary numbers.</summary>
    public int Height => _cones.Count;

    /// <summary>Each cone is u + v ≥ ‖(u − v, 2z)‖.</summary>
    /// <param name="r">The auxiliary number that is r.</param>
    /// <param name="w">The first of its own.</param>
    public IEnumerable<EpigraphPart> Cones(int r, int w) => _cones.Select(cone =>
    {
        AuxiliaryTerm Term(int value, double factor) => new(value == R ? r : w + value, factor);
        var (u, v) = cone.First == T ? (cone.Second, T) : (cone.First, cone.Second);
        EpigraphRow Row(double sign) => v == T
            ? EpigraphRow.Zero with { Terms = [Term(u, sign)] }
            : EpigraphRow.Of(Term(u, sign), Term(v, -1));
        return new EpigraphPart(ConeKind.SecondOrder, [Row(-1), Row(1), EpigraphRow.Of(Term(cone.Mean, 2))]);
    });

    /// <summary>
    /// Writes a w halfway from a floor to its limit. The other numbers fall short of theirs by so little that the last
    /// cone still has room.
    /// </summary>
    public void Fill(double r, double t, double floor, Span<double> values)
    {
        var limit = t * Math.Pow(r / t, _theta);
        values[0] = (floor + limit) / 2;
        var shrink = limit > 0 ? Math.Pow(values[0] / limit, 0.5 / Height) : 1;
        foreach (var (mean, u, v) in _cones.SkipLast(1))
            values[mean] = shrink * Math.Sqrt(u < 0 ? Given(u) : values[u]) * Math.Sqrt(v < 0 ? Given(v) : values[v]);

        double Given(int value) => value == R ? r : t;
    }

    /// <summary>
    /// The first convergent of the continued fraction that is near enough, and strictly inside (0, 1).
    /// </summary>
    private static (long Numerator, long Denominator) Fraction(double theta)
    {
        theta = Math.Clamp(theta, Precision, 1 - Precision);
        var a = 0L;
        var b = 1L;
        var lastA = 1L;
        var lastB = 0L;
        var rest = theta;
        while (a == 0 || a == b || Math.Abs((double)a / b - theta) > Precision)
        {
            var whole = (long)(1 / rest);
            (a, b, lastA, lastB, rest) = (whole * a + lastA, whole * b + lastB, a, b, 1 / rest - whole);
        }
        return (a, b);
    }
}
