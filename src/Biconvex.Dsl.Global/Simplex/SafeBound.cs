using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Global.Simplex;

/// <summary>
/// A lower bound on a linear program from any multipliers, however wrong: c·x = y·Ax + (c − Aᵀy)·x, and both terms are
/// bounded by the ranges. After Neumaier and Shcherbina (2004). So no error of the simplex method can make it false.
/// </summary>
internal sealed class SafeBound(LinearProgram program)
{
    private const double Epsilon = 1.2e-16;

    /// <summary>How many roundings a coefficient may have met before it got here.</summary>
    private const int EarlierRoundings = 16;

    /// <summary>
    /// No allowance can cover a column without a limit. Its reduced cost counts as zero if it is below this share of
    /// its terms, which makes the bound exact for coefficients that differ by as much.
    /// </summary>
    private const double Cancellation = 1e-11;

    private readonly double[] _sizes = new double[program.ColumnCount];
    private readonly int[] _counts = new int[program.ColumnCount];

    /// <summary>The reduced cost of each column in the last bound, shrunk by its possible error.</summary>
    public double[] Reduced { get; } = new double[program.ColumnCount];

    /// <param name="cost">Null for none: a positive bound then proves that there is no point.</param>
    /// <param name="constraints">Which have multipliers.</param>
    /// <param name="multipliers">Positive for a lower limit.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Of(double[]? cost, ReadOnlySpan<int> constraints, ReadOnlySpan<double> multipliers)
    {
        var reduced = Reduced;
        for (var j = 0; j < reduced.Length; j++)
        {
            reduced[j] = cost?[j] ?? 0;
            _sizes[j] = Math.Abs(cost?[j] ?? 0);
            _counts[j] = EarlierRoundings;
        }
        var bound = 0.0;
        var error = 0.0;
        for (var k = 0; k < constraints.Length; k++)
        {
            var row = constraints[k];
            var y = multipliers[k];
            var limit = y > 0 ? program.Lower[row] : program.Upper[row];
            if (row < reduced.Length || Math.Abs(y) < 100 * BasisFactor.Tiny || !double.IsFinite(limit))
                continue;
            bound += y * limit;
            error += Math.Abs(bound) + EarlierRoundings * Math.Abs(y * limit);
            var indices = program.Normals.Indices(row);
            var values = program.Normals.Values(row);
            for (var at = 0; at < indices.Length; at++)
            {
                reduced[indices[at]] -= y * values[at];
                _sizes[indices[at]] += Math.Abs(y * values[at]);
                _counts[indices[at]]++;
            }
        }
        for (var j = 0; j < reduced.Length; j++)
        {
            if (_sizes[j] == 0)
                continue;
            var lower = program.Lower[j];
            var upper = program.Upper[j];
            var doubt = Epsilon * _counts[j] * _sizes[j];
            var least = reduced[j] - doubt;
            var most = reduced[j] + doubt;
            if (double.IsInfinity(upper - lower) && Math.Abs(reduced[j]) <= Cancellation * _sizes[j])
            {
                least = 0;
                most = 0;
            }
            var term = Math.Min(Least(least, lower, upper), Least(most, lower, upper));
            reduced[j] = least > 0 ? least : most < 0 ? most : 0;
            bound += term;
            error += Math.Abs(bound) + Math.Abs(term);
        }
        bound -= Epsilon * error;
        return double.IsFinite(bound) ? bound : double.NegativeInfinity;
    }

    private static double Least(double slope, double lower, double upper) =>
        slope == 0 ? 0 : slope * (slope > 0 ? lower : upper);
}
