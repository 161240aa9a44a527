namespace Biconvex.Dsl.Tests.LinearAlgebra;

public partial class WorkArraysTests
{
    /// <summary>
    /// Long enough for its work arrays to be handed on. Each pair is the point of xy = area nearest the origin.
    /// </summary>
    [BiconvexModel]
    public partial class Rectangles(int count, double area)
    {
        [Variable(Block = 1, Lower = 0)] public double[] Width { get; } = new double[count];
        [Variable(Block = 2, Lower = 0)] public double[] Height { get; } = new double[count];

        [Minimize] public double Diagonals() => SumSquares(Width) + SumSquares(Height);
        [Constraint]
        public IEnumerable<bool> Area() => Enumerable.Range(0, count).Select(i => Width[i] * Height[i] == area);
    }

    [Fact]
    public void ASolveLeavesNothingThatChangesTheNextOrAnEarlierResult()
    {
        const int Count = 6000;
        var first = new Rectangles(Count, 4);
        var other = new Rectangles(Count, 9);
        var again = new Rectangles(Count, 4);
        var result = first.Solve();
        Assert.Equal(2 * 9 * Count, other.Solve().Objective, 1e-4);
        again.Solve();
        Assert.Equal(first.Width, again.Width);
        Assert.Equal(2 * 4 * Count, result.Objective, 1e-4);
        Assert.All(result.Certificate.Multipliers("Area"), multiplier => Assert.Equal(-2, multiplier, 1e-5));
    }
}
