using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// Speeds up an iteration x ← T(x) whose entries lie across the shards, by the mix of the last few images whose
/// residuals cancel best (Anderson, 1965). Where T is affine this is a Krylov method.
/// </summary>
/// <param name="team">The shards.</param>
/// <param name="depth">How many steps it remembers.</param>
internal sealed class Anderson(Team team, int depth)
{
    /// <summary>Added to the diagonal, relatively, since steps near a solution are nearly dependent.</summary>
    private const double Ridge = 1e-12;

    private readonly List<(double[] Image, double[] Residual)> _changes = [];
    private readonly List<List<double>> _gram = [];
    private (double[] Image, double[] Residual)? _last;

    /// <summary>Forgets the past, as it must when T changes.</summary>
    public void Reset()
    {
        _changes.Clear();
        _gram.Clear();
        _last = null;
    }

    /// <summary>Takes one more step. Returns the point to try next, or null if there is no past to mix with.</summary>
    /// <param name="image">T(x), which is kept.</param>
    /// <param name="residual">T(x) − x, scaled so that its squares add up over the shards. It is kept.</param>
    public double[]? Mix(double[] image, double[] residual)
    {
        var last = _last;
        _last = (image, residual);
        if (last is not var (lastImage, lastResidual))
            return null;
        if (_changes.Count == depth)
        {
            _changes.RemoveAt(0);
            _gram.RemoveAt(0);
            _gram.ForEach(row => row.RemoveAt(0));
        }
        Vectors.Add(image, -1, lastImage, lastImage = new double[image.Length]);
        Vectors.Add(residual, -1, lastResidual, lastResidual = new double[image.Length]);
        _changes.Add((lastImage, lastResidual));

        var count = _changes.Count;
        double[] sums =
        [
            .. _changes.Select(change => Vectors.Dot(change.Residual, lastResidual)),
            .. _changes.Select(change => Vectors.Dot(change.Residual, residual)),
        ];
        team.Reduce(sums);
        _gram.Add([.. sums[..count]]);
        if (Weights(sums[count..]) is not { } weights)
        {
            Reset();
            return null;
        }
        double[] mixed = [.. image];
        for (var k = 0; k < count; k++)
            Vectors.Add(mixed, -weights[k], _changes[k].Image, mixed);
        return mixed;
    }

    /// <summary>
    /// The owner's, so that no processor's rounding can set the shards apart. Null if they are not finite.
    /// </summary>
    private double[]? Weights(double[] overlaps)
    {
        var weights = new double[overlaps.Length];
        if (team.IsOwner)
        {
            var gram = Matrix<double>.Build.Dense(weights.Length, weights.Length, (k, l) =>
                _gram[Math.Max(k, l)][Math.Min(k, l)] * (k == l ? 1 + Ridge : 1));
            weights = gram.LU().Solve(Vector<double>.Build.Dense(overlaps)).ToArray();
        }
        team.Reduce(weights);
        return Array.TrueForAll(weights, double.IsFinite) ? weights : null;
    }
}
