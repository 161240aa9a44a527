using System.Globalization;
using System.Text.RegularExpressions;
using Biconvex.Dsl.Samples.Data;

namespace Biconvex.Dsl.Samples.Tests;

/// <summary>Runs each sample as a user would, and checks its answer against one that is known otherwise.</summary>
public sealed class SampleTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void ThePaperHasFourExamples()
    {
        var output = sandbox.Solve("paper.png", "paper").Output;

        Assert.All(Enumerable.Range(1, 4), number => Assert.Contains($"Example {number}", output));
    }

    // The leading singular vectors of a non-negative matrix are non-negative, so at rank 1 the two factorisations
    // agree.
    [Fact]
    public void OnePartOfTheDigitsIsTheirLeadingSingularPair()
    {
        sandbox.Solve("factorise.png", "factorise", "--rank", "1");

        var digits = Digits.Load();
        var explained = digits.TransposeThisAndMultiply(digits).Evd().EigenValues.Max(value => value.Real);
        var error = Math.Pow((digits - sandbox.ReadMatrix("W.csv") * sandbox.ReadMatrix("H.csv")).FrobeniusNorm(), 2);
        Assert.Equal(Math.Pow(digits.FrobeniusNorm(), 2) - explained, error, tolerance: 1.0);
    }

    [Fact]
    public void RatingsThatFollowOneTasteArePredicted()
    {
        var rows = from user in Enumerable.Range(0, 30)
                   from item in Enumerable.Range(0, 20)
                   select FormattableString.Invariant($"u{user},i{item},{50 + 40 * Math.Sin(user) * Math.Cos(item)}");

        var outcome =
            sandbox.Solve("ratings.png", "ratings", sandbox.Write("in.csv", string.Join('\n', rows)), "--rank", "1");

        Assert.InRange(outcome.NumberAfter("held-out rows:"), 0, 1);
        Assert.InRange(outcome.NumberAfter("the mean gives"), 15, 25);
        Assert.Equal(1 + 60, File.ReadAllLines(sandbox.PathOf("predictions.csv")).Length);
    }

    [Fact]
    public void ClusteringFindsEverySource()
    {
        var centres = Regex.Matches(sandbox.Solve("cluster.png", "cluster").Output, @"centre \((.+),(.+)\)")
            .Select(match => (Round(match.Groups[1].Value), Round(match.Groups[2].Value)));

        Assert.Equal([(0, 0), (1, 5), (4, 1), (6, 5), (9, 1)], centres.Order());

        static int Round(string number) => (int)Math.Round(double.Parse(number, CultureInfo.InvariantCulture));
    }

    [Fact]
    public void ADigitUsesOnlySomeOfTheDictionary() => Assert.InRange(
        sandbox.Solve("dictionary.png", "dictionary", "--digits", "40", "--patterns", "6", "--sparsity", "10")
            .NumberAfter("A digit uses"),
        0.5,
        3);

    [Fact]
    public void DeconvolutionFindsThePlantedSpikes() =>
        Assert.Contains("Found spikes at 6, 27, 34, 58, 77, 82", sandbox.Solve("deconvolve.png", "deconvolve").Output);

    // From SciPy: a linear program for each point of a grid over the two free shares, refined from the best points.
    [Fact]
    public void PoolingReachesTheBestProfit() =>
        Assert.Equal(873.5385, sandbox.Solve("pool.png", "pool").NumberAfter("  objective "), tolerance: 1e-2);

    [Fact]
    public void PlanningAheadBeatsAThermostatAndKeepsTheOfficeCool()
    {
        var outcome = sandbox.Solve("control.png", "control", "--hours", "20");

        Assert.InRange(outcome.NumberAfter("The power cost"), 0, outcome.NumberAfter("would have paid"));
        Assert.InRange(outcome.NumberAfter("at most"), 0, 0.2);
    }

    // The four poles add up to the trace, −0.04 plus the two damping gains, so the gains cannot add up to less than 4 ×
    // 0.15 − 0.04.
    [Fact]
    public void FeedbackUsesTheLeastGainThatTheTraceAllows()
    {
        var outcome = sandbox.Solve("feedback.png", "feedback");

        Assert.Equal(0.56, outcome.NumberAfter("  objective "), tolerance: 1e-3);
        Assert.Equal(0.15, outcome.NumberAfter("decays at rate"), tolerance: 1e-3);
    }
}
