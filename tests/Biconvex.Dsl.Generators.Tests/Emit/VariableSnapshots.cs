namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>Each type of variable, and each way to get a block.</summary>
public class VariableSnapshots
{
    /// <summary>By the inequality of means, 3w + 2d ≥ 2√(6 × 3.5).</summary>
    [Fact]
    public Task Scalars() => Snapshot.Of(2 * Math.Sqrt(21), """
        [Variable(Block = 1, Lower = 1, Upper = 5)] public double Width;
        [Variable(Block = 2, Lower = 1, Upper = 5)] public double Depth;
        [Minimize] public double Cost() => 3 * Width + 2 * Depth;
        [Constraint] public bool Area() => Width * Depth >= 3.5;
        """, isWhole: true);

    /// <summary>Each of the eight entries rests on its bound of 1.</summary>
    [Fact]
    public Task EveryType() => Snapshot.Of(8, """
        [Variable(Lower = 1)] public double[] Array { get; } = new double[2];
        [Variable(Lower = 1)] public double[,] Grid { get; } = new double[1, 2];
        [Variable(Lower = 1)] public Vector<double> Vector { get; } = CreateVector.Dense<double>(2);
        [Variable(Lower = 1)] public Matrix<double> Matrix { get; } = CreateMatrix.Dense<double>(2, 1);
        [Minimize] public double Total() => Array[0] + Array[1] + Grid[0, 0] + Grid[0, 1] + Vector[0] + Vector[1]
            + Matrix[0, 0] + Matrix[1, 0];
        """, isWhole: true);

    /// <summary>Each side of the box rests on its bound of 2.</summary>
    [Fact]
    public Task ThreeInferredBlocks() => Snapshot.Of(8, """
        [Variable(Lower = 1, Upper = 2)] public double Length, Width, Height;
        [Maximize] public double Volume() => Length * Width * Height;
        """);

    /// <summary>Any feasible point will do.</summary>
    [Fact]
    public Task NoObjective() => Snapshot.Of(0, """
        [Variable] public double X;
        [Constraint] public bool Range() => X >= 1 && X <= 2;
        """);
}
