using Biconvex.Dsl.Tests;
using Xunit.Abstractions;

namespace Biconvex.Dsl.Generators.Tests.Properties;

/// <summary>
/// Judges the generator on random models by their own C# methods. To hunt wider, see <see cref="Seeds"/>.
/// </summary>
public sealed class RandomModelTests(ITestOutputHelper output)
{
    private const int BatchSize = 40;
    private const int DataSets = 3;
    private const int Chords = 12;

    /// <summary>Past this size rounding error swamps a difference.</summary>
    private const double Largest = 1e6;

    public static TheoryData<int> Batches => [.. Seeds.InBatchesOf(1)];

    public static IEnumerable<object[]> ThemedBatches =>
        from batch in (IEnumerable<int>)Batches
        from theme in Enum.GetValues<Theme>()
        select new object[] { batch, theme };

    [Theory, MemberData(nameof(ThemedBatches))]
    public void WhatIsAcceptedIsConvexInEachBlock(int batch, Theme theme)
    {
        var accepted = Draw(batch, BatchSize, theme).FindAll(IsAccepted);
        var specimens = Compile(accepted, assumeConvex: false).FindAll(specimen => specimen.PassesChecks());
        var chords = specimens.Sum(CheckChords);
        var points = specimens.Where(specimen => specimen.Model.IsObjective).Sum(CheckValueAndGradient);
        output.WriteLine($"accepted {accepted.Count} of {BatchSize}; chords {chords}; points {points}");
        // This shows that the models test something. In a wide hunt, some batch would fall short by chance.
        if (batch != 0)
            return;
        Assert.InRange(accepted.Count, BatchSize / 4, BatchSize - 1);
        Assert.InRange(chords, 10 * accepted.Count, int.MaxValue);
    }

    [Theory, MemberData(nameof(Batches))]
    public void AnyModelKeepsItsValueAndGetsItsGradient(int batch)
    {
        var points = Compile(Draw(batch, BatchSize / 4), assumeConvex: true).Sum(CheckValueAndGradient);
        output.WriteLine($"points {points}");
        Assert.InRange(points, BatchSize / 4, int.MaxValue);
    }

    private static List<RandomModel> Draw(int batch, int count, Theme theme = Theme.Statements) =>
        [.. Enumerable.Range(batch * 1000, count).Select(seed => new RandomModel(seed, theme))];

    /// <summary>The models use only what the language has, so only the proof may refuse them.</summary>
    private static bool IsAccepted(RandomModel model)
    {
        var errors = Harness.Diagnose(model.Source()).Where(diagnostic => diagnostic.Id != "BCX035").ToList();
        Assert.True(
            errors.TrueForAll(error => error.Id.StartsWith("BCX03", StringComparison.Ordinal)),
            $"{string.Join("\n", errors)}\n{model.Source()}");
        return errors.Count == 0;
    }

    private static List<Specimen> Compile(List<RandomModel> models, bool assumeConvex)
    {
        var assembly = Harness.Load(string.Concat(models.Select(model => model.Source(assumeConvex))));
        return
        [
            .. from model in models
                from set in Enumerable.Range(0, DataSets)
                select new Specimen(model, assembly.GetType(model.Name)!, model.Seed * DataSets + set),
        ];
    }

    /// <summary>
    /// The midpoint test, between points that differ in one block. It fails also where the midpoint is outside the
    /// domain.
    /// </summary>
    private static int CheckChords(Specimen specimen)
    {
        var tried = 0;
        foreach (var block in specimen.Model.Variables.Select(variable => variable.Block)
            .Distinct()
            .SelectMany(block => Enumerable.Repeat(block, Chords)))
        {
            var first = specimen.Draw();
            var second = specimen.Draw(first, block);
            var left = specimen.Own(first);
            var right = specimen.Own(second);
            if (!(Math.Abs(left) + Math.Abs(right) < Largest))
                continue;
            var sag = (left + right) / 2
                - specimen.Own([.. first.Zip(second, (p, q) => p.Zip(q, (x, y) => (x + y) / 2).ToArray())]);
            var fault = specimen.Model.Aim switch { Aim.Convex => -sag, Aim.Concave => sag, _ => Math.Abs(sag) };
            Assert.True(
                fault <= 1e-9 * (1 + Math.Abs(left) + Math.Abs(right)),
                $"Off by {fault} in block {block}:\n{specimen.Model.Source()}");
            tried++;
        }
        return tried;
    }

    private static int CheckValueAndGradient(Specimen specimen)
    {
        var point = specimen.Draw();
        var own = specimen.Own(point);
        if (!(Math.Abs(own) < Largest))
            return 0;
        var (value, gradient) = specimen.Generated(point);
        Assert.True(
            Math.Abs(value - own) <= 1e-9 * (1 + Math.Abs(own)),
            $"The value is {value}, not {own}:\n{specimen.Model.Source()}");
        foreach (var (i, k) in point.SelectMany((entries, i) => entries.Select((_, k) => (i, k))))
        {
            var behind = Slope(specimen, point, i, k, -1e-6);
            var ahead = Slope(specimen, point, i, k, 1e-6);
            // The two sides differ at a kink and near a pole, and the slope then lies between them.
            var slack = Math.Abs(ahead - behind) + 1e-6 * (1 + Math.Abs(own) + Math.Abs(ahead));
            Assert.True(
                !double.IsFinite(slack) || Math.Abs(gradient[i][k] - (ahead + behind) / 2) <= slack,
                $"The slope in {specimen.Model.Variables[i].Name}[{k}] is {gradient[i][k]}, "
                + $"not {ahead}:\n{specimen.Model.Source()}");
        }
        return 1;
    }

    private static double Slope(Specimen specimen, double[][] point, int variable, int entry, double step)
    {
        double[][] moved = [.. point.Select(entries => entries.ToArray())];
        moved[variable][entry] += step;
        return (specimen.Own(moved) - specimen.Own(point)) / step;
    }
}
