namespace Biconvex.Dsl.Tests.Solving;

public class PlantedTests
{
    /// <summary>To hunt wider, see <see cref="Seeds"/>.</summary>
    private static readonly int[] Cases = [.. Seeds.InBatchesOf(100)];

    [Fact]
    public void NearlyAllAreSolvedAndNoneWrongly()
    {
        List<string> unsolved = [];
        foreach (var seed in Cases)
        {
            var program = new PlantedProgram(seed);
            var model = new PlantedModel(program);
            var result = model.Solve();
            if (!result.IsSolved)
                unsolved.Add($"{seed}: {result.Status}");
            else if (PlantedJudge.Objection(program, model, isJoint: result.Status == SolveStatus.KktPoint)
                is { } objection)
                Assert.Fail($"Seed {seed} ended as {result.Status}, but {objection}.");
        }
        Assert.True(unsolved.Count <= Cases.Length / 100, string.Join("; ", unsolved));
    }

    [Fact]
    public void TheJudgeAcceptsThePlantedPointAndNoOther()
    {
        for (var seed = 0; seed < 40; seed++)
        {
            var program = new PlantedProgram(seed);
            Assert.Null(PlantedJudge.Objection(program, PlantedModel.At(program, program.Point), isJoint: true));
            Assert.NotNull(
                PlantedJudge.Objection(program, PlantedModel.At(program, program.Point + 0.01), isJoint: true));
        }
    }
}
