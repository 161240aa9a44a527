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

    /// <summary>Each of the seven entries rests on its bound of 1.</summary>
    [Fact]
    public Task Collections() => Snapshot.Of(7, """
        [Variable(Lower = 1)] public double[][] Jagged { get; } = [new double[1], new double[2]];
        [Variable(Lower = 1)] public double[,,] Cube { get; } = new double[1, 2, 1];
        [Variable(Lower = 1)] public Dictionary<string, double> Named { get; } = new() { ["a"] = 0, ["b"] = 0 };

        [Minimize]
        public double Total() => Jagged.Sum(row => row.Sum()) + Cube[0, 0, 0] + Cube[0, 1, 0] + Named.Values.Sum();
        """, isWhole: true);

    /// <summary>Each pump runs at its limit, and 2 × 1 + 2 × 3 is 8.</summary>
    [Fact]
    public Task Parts() => Snapshot.Of(8, """
        [Part] public Pump[] Pumps { get; } = [new(1), new(3)];
        [Maximize] public double Flow() => Pumps.Sum(pump => 2 * pump.Rate);

        [BiconvexModel]
        public partial class Pump(double limit)
        {
            [Variable] public double Rate;
            [Constraint] private bool Limit() => Rate <= limit;
        }
        """);

    /// <summary>The unit disc is 5 − 1 away from 3 + 4i.</summary>
    [Fact]
    public Task ComplexNumbers() => Snapshot.Of(16, """
        [Variable] public System.Numerics.Complex Z;
        [Minimize] public double Gap() => Square((Z - new System.Numerics.Complex(3, 4)).Magnitude);
        [Constraint] public bool Disc() => Z.Magnitude <= 1;
        """);

    /// <summary>Doubled twice, the entry is 4 at its bound.</summary>
    [Fact]
    public Task LocalArrayOfMatrices() => Snapshot.Of(4, """
        [Variable(Lower = 1)] public Matrix<double> M { get; } = CreateMatrix.Dense<double>(1, 1);

        [Minimize]
        public double Last()
        {
            var x = new List<Matrix<double>> { M.Clone() };
            for (var t = 0; t < 2; t++)
                x.Add(2 * x[t]);
            return x[2].Trace();
        }
        """);

    /// <summary>Any feasible point will do.</summary>
    [Fact]
    public Task NoObjective() => Snapshot.Of(0, """
        [Variable] public double X;
        [Constraint] public bool Range() => X >= 1 && X <= 2;
        """);
}
