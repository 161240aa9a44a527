using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.Search.SmallProgram;

namespace Biconvex.Dsl.Tests.Optimality.Search;

public class LocalProgramTests
{
    [Fact]
    public void ARowHoldsEachColumnOnceAndNoInfiniteEntry()
    {
        var program = Round([0, 0, 0]).Row(Equality(), 7).Program;
        foreach (var (column, value) in new[] { (0, 2), (1, Infinity), (0, 3), (2, double.NaN), (1, 4) })
            program.AddEntry(column, value);
        program.AddRow(Equality());

        Assert.Equal([0, 0, 1, 2], program.EntryColumns.ToArray());
        Assert.Equal([7.0, 5, 4, 0], program.EntryValues.ToArray());
    }

    /// <summary>The candidate is 1, and the gap is |(y − rest) × value| + softness × (y − 1)² / 2.</summary>
    [Theory]
    [InlineData(-2, 0, 0, 4, 8)]
    [InlineData(2, 9, 0, 4, 10)]
    [InlineData(0, 0, 4, 4, 18)]
    [InlineData(-2, 0, Infinity, 1, 2)]
    public void TheGapOfAMultiplier(double value, double rest, double softness, double multiplier, double gap) =>
        Assert.Equal(
            gap,
            new LocalRow { Value = value, Multiplier = 1, Rest = rest, DualRegularisation = softness }.Gap(multiplier));

    /// <summary>It is open if, of all y in [−1, 1], its rest alone makes y × value greatest.</summary>
    [Theory]
    [InlineData(-2, -1, true)]
    [InlineData(-2, 0, false)]
    [InlineData(-2, 1, false)]
    [InlineData(0, -1, false)]
    [InlineData(0, 1, false)]
    [InlineData(2, -1, false)]
    [InlineData(2, 0, false)]
    [InlineData(2, 1, true)]
    public void ARowIsOpenOnTheSideOfItsRest(double value, double rest, bool isOpen) =>
        Assert.Equal(isOpen, new LocalRow { Value = value, Lower = -1, Upper = 1, Rest = rest }.IsOpen);
}
