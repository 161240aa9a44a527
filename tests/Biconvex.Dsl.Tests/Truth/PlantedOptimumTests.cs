using Xunit.Abstractions;

namespace Biconvex.Dsl.Tests.Truth;

public class PlantedOptimumTests(ITestOutputHelper output)
{
    /// <summary>To hunt wider, see <see cref="Seeds"/>.</summary>
    private static readonly int[] Cases = [.. Seeds.InBatchesOf(200)];

    [Fact]
    public void NoFitIsSolvedWrongly() => AssertNearlyAllSolved(seed =>
    {
        var planted = new PlantedFit(seed);
        var model = planted.Blank();
        return (model.Solve(), model.Error() / planted.Optimum);
    });

    [Fact]
    public void NoQuadraticProgramIsSolvedWrongly() => AssertNearlyAllSolved(seed =>
    {
        var planted = new PlantedQuadraticProgram(seed);
        return (planted.Model.Solve(), planted.Model.Cost() / planted.Optimum);
    });

    /// <summary>Each of these can make up its rows with a trace of a column whose price is 10¹².</summary>
    [Theory]
    [InlineData(301)]
    [InlineData(400)]
    [InlineData(5633)]
    public void NoTraceOfADearColumnIsLeft(int seed)
    {
        var planted = new PlantedQuadraticProgram(seed);
        Assert.True(planted.Model.Solve().IsSolved);
        Assert.Equal(1, planted.Model.Cost() / planted.Optimum, 1e-6);
    }

    [Theory]
    [InlineData(1e-5)]
    [InlineData(0.5)]
    public void NoPointShortOfTheOptimumIsCertified(double share) =>
        Assert.DoesNotContain(Cases, seed => new PlantedFit(seed).Above(share).Certify().IsKkt);

    [Fact]
    public void NearlyEveryOptimumIsCertified()
    {
        var refused = Cases.Where(seed => !new PlantedFit(seed).Above(1e-9).Certify().IsKkt).ToList();
        Assert.True(refused.Count <= Cases.Length / 50, string.Join(", ", refused));
    }

    private void AssertNearlyAllSolved(Func<int, (SolveResult Result, double ShareOfOptimum)> solve)
    {
        List<string> wrong = [], unsolved = [];
        foreach (var seed in Cases)
        {
            var (result, share) = solve(seed);
            if (!result.IsSolved)
                unsolved.Add($"{seed}: {result.Status}");
            else if (!(Math.Abs(share - 1) <= 1e-5))
                wrong.Add($"Seed {seed} is called solved at {share} times its optimum.");
        }
        output.WriteLine($"{Cases.Length} problems, {unsolved.Count} not solved");
        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
        Assert.True(unsolved.Count <= Cases.Length / 50, string.Join("; ", unsolved));
    }
}
