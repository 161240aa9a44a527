using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Tests.LinearAlgebra;

public class SparseLdlTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(7, 5)]
    [InlineData(40, 60)]
    [InlineData(61, 4000)]
    [InlineData(150, 500)]
    public void SolvesQuasiDefiniteSystemsAndCountsTheirNegativeEigenvalues(int count, int edgeCount)
    {
        var random = new Random(count);
        var edges = Enumerable.Range(0, edgeCount)
            .Select(_ => new Edge(random.Next(count), random.Next(count)))
            .Where(edge => edge.From != edge.To)
            .ToArray();
        var values = Array.ConvertAll(edges, _ => random.NextDouble() - 0.5);
        var matrix = Draw.Zeros(count, count);
        foreach (var ((from, to), value) in edges.Zip(values))
            matrix[from, to] = matrix[to, from] += value;
        var diagonal = matrix.RowAbsoluteSums().MapIndexed((node, sum) => node % 3 == 0 ? -sum - 0.1 : sum + 0.1);
        matrix.SetDiagonal(diagonal);
        var expected = Draw.Vector(count, seed: 1);
        var solution = (matrix * expected).ToArray();

        var factor = new SparseLdl(LdlPattern.Analyze(count, edges, [], long.MaxValue)!, WorkArrays.Fresh);
        var negatives = factor.Factor(diagonal.ToArray(), values);
        factor.Solve(solution);

        Assert.Equal(matrix.Evd(Symmetricity.Symmetric).EigenValues.Count(value => value.Real < 0), negatives);
        Assert.All(expected.Zip(solution), pair => Assert.Equal(pair.First, pair.Second, 1e-12));
    }

    [Fact]
    public void ReportsAZeroPivot() =>
        Assert.Equal(
            -1,
            new SparseLdl(LdlPattern.Analyze(2, [new(0, 1)], [], long.MaxValue)!, WorkArrays.Fresh)
                .Factor([1, 1], [1]));

    [Fact]
    public void APathWithADenseRowHasNoFill()
    {
        const int Count = 5000;
        Edge[] edges =
        [
            .. Enumerable.Range(1, Count - 1).Select(node => new Edge(0, node)),
            .. Enumerable.Range(2, Count - 2).Select(node => new Edge(node - 1, node)),
        ];
        Assert.InRange(
            LdlPattern.Analyze(Count, edges, [], long.MaxValue)!.Rows.Length, edges.Length, edges.Length + 10);
    }

    [Fact]
    public void AGridFillsFarLessThanItsBand()
    {
        const int Side = 60;
        Assert.InRange(
            LdlPattern.Analyze(Side * Side, StridedMatrix(Side), [], long.MaxValue)!.Rows.Length,
            0,
            Side * Side * Side / 3);
    }

    [Fact]
    public void GivesUpPastTheBudget() => Assert.Null(LdlPattern.Analyze(3600, StridedMatrix(60), [], budget: 100_000));

    [Fact]
    public void ANodeWaitsForItsNeighbours()
    {
        var order =
            LdlPattern.Analyze(5, [new(0, 1), new(1, 2), new(2, 3), new(3, 4)], [1, 0, 0, 0, 1], long.MaxValue)!.Order;
        Assert.True(Array.IndexOf(order, 1) < Array.IndexOf(order, 0));
        Assert.True(Array.IndexOf(order, 3) < Array.IndexOf(order, 4));
    }

    private static Edge[] StridedMatrix(int side) =>
    [
        .. Enumerable.Range(0, side * side).Where(node => node % side > 0).Select(node => new Edge(node - 1, node)),
        .. Enumerable.Range(side, side * (side - 1)).Select(node => new Edge(node - side, node)),
    ];
}
