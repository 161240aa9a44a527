using Xunit.Abstractions;

namespace Biconvex.Dsl.Tests.Truth;

/// <summary>
/// No verdict on a random sum of atoms may be refuted by a feasible point that the model's own method finds lower.
/// <see cref="Seeds"/> says how to hunt wider.
/// </summary>
public sealed class HonestyTests(ITestOutputHelper output)
{
    private const int BatchSize = 10;

    /// <summary>Seeds that once found a fault: one with a huge multiplier, and the rest far out.</summary>
    private static readonly int[] Witnesses = [1993, 2822, 2852, 5724, 10292, 12488, 12962, 13833, 21375];

    private static readonly SolveOptions Options = new() { MaxThreads = 1, MaxSweeps = 400 };

    private readonly SortedDictionary<string, int> _counts = [];
    private readonly List<string> _faults = [];

    [Fact]
    public void NothingThatIsSolvedOrCertifiedCanBeImproved()
    {
        foreach (var seed in Seeds.InBatchesOf(BatchSize).Union(Witnesses))
        {
            var planted = new PlantedAtomSum(seed);
            Count("problems");
            foreach (var fault in JudgeSolve(planted, seed).Concat(JudgeCertificates(planted)))
                _faults.Add($"Seed {seed} ({planted}): {fault}.");
        }
        output.WriteLine(string.Join(", ", _counts.Select(count => $"{count.Value} {count.Key}")));
        Assert.True(_faults.Count == 0, string.Join("\n", _faults));

        // A solver that never claimed anything would be honest too.
        Assert.InRange(_counts["solved"], 0.6 * _counts["problems"], _counts["problems"]);
    }

    private IEnumerable<string> JudgeSolve(PlantedAtomSum planted, int seed)
    {
        var model = planted.Blank();
        var result = model.Solve(Options with { Target = seed % 5 == 0 ? SolveTarget.PartialOptimum : default });
        Count(result.IsSolved ? "solved" : result.Status.ToString());
        if (planted.IsConvex && result.Status == SolveStatus.Unbounded)
            yield return "it is called unbounded";
        if (!result.IsSolved)
            yield break;
        if (planted.IsViolated(model))
            yield return $"its {result.Status} violates a row";
        if (Refutation(planted, PlantedAtomSum.PointOf(model), result.Status == SolveStatus.KktPoint) is { } gain)
            yield return $"its {result.Status} can gain {gain}";
    }

    /// <summary>The optimum under another cost is a hard point to refuse, and so is one on the way to it.</summary>
    private IEnumerable<string> JudgeCertificates(PlantedAtomSum planted)
    {
        var tilted = planted.Tilted();
        if (!tilted.Solve(Options).IsSolved)
            yield break;
        foreach (var share in (double[])[1, 0.03])
        {
            var point = planted.Best + share * (PlantedAtomSum.PointOf(tilted) - planted.Best);
            var certificate = planted.At(point).Certify(Options);
            Count(certificate.IsPartialOptimum ? "certified" : "refused");
            if (certificate.IsPartialOptimum && Refutation(planted, point, certificate.IsKkt) is { } gain)
                yield return $"a certified point can gain {gain}";
        }
    }

    /// <summary>What a feasible point gains on this one, and how; null if none is found that gains enough.</summary>
    private static string? Refutation(PlantedAtomSum planted, Vector<double> point, bool isKkt)
    {
        var model = planted.At(point);
        var cost = model.Cost();
        if (planted.IsConvex && (isKkt || model.Y.Count == 0))
            return cost - planted.Optimum <= planted.Margin(cost) ? null : $"{cost - planted.Optimum:G3} of {cost:G3}";

        // The solver only proposes the rival. The model's own methods judge it.
        foreach (var (held, moving) in (ValueTuple<string, string>[])[("Y", "X"), ("X", "Y")])
        {
            var rival = planted.At(point);
            (moving == "X" ? rival.X : rival.Y).Clear();
            rival.Solve(Options with { Hold = [held], FeasibilityTolerance = 1e-12 });
            if (rival.Limits() && rival.Equalities() && rival.Floors() && cost - rival.Cost() > planted.Margin(cost))
                return $"{cost - rival.Cost():G3} of {cost:G3} in {moving}";
        }
        return null;
    }

    private void Count(string name) => _counts[name] = _counts.GetValueOrDefault(name) + 1;
}
