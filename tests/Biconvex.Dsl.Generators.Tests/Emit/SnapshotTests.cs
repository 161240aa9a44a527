namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>Each snapshot is also compiled and solved, against an optimum in closed form.</summary>
public class SnapshotTests
{
    [Fact]
    public Task Scalars() => Check(2 * Math.Sqrt(21), """
        [BiconvexModel]
        public partial class Model
        {
            [Variable(Block = 1, Lower = 1, Upper = 5)] public double Width;
            [Variable(Block = 2, Lower = 1, Upper = 5)] public double Depth;

            [Minimize] public double Cost() => 3 * Width + 2 * Depth;
            [Constraint] public bool Area() => Width * Depth >= 3.5;
        }
        """);

    /// <summary>The best rank-one fit leaves the smaller singular value, 1.</summary>
    [Fact]
    public Task Factorisation() => Check(1, """
        [BiconvexModel]
        public partial class Model
        {
            private readonly Matrix<double> _data = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2]);

            [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Matrix<double>.Build.Dense(2, 1);
            [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Matrix<double>.Build.Dense(1, 2);

            [Minimize] public double Error() => SumSquares(_data - W * H);
        }
        """);

    /// <summary>The level goes to the median, 2, and each gain to 0, where its softplus is log 2.</summary>
    [Fact]
    public Task LoopsAndKinks() => Check(6 + 2 * Math.Log(2), """
        [BiconvexModel]
        public partial class Model
        {
            private readonly double[] _readings = [1, double.NaN, 2, 7];

            [Variable(Block = 1)] public double Level;
            [Variable(Block = 2, Lower = 0)] public double[] Gains { get; } = new double[2];

            [Minimize]
            public double Misfit()
            {
                var misfit = Sum(Softplus(Gains));
                foreach (var reading in _readings)
                {
                    if (double.IsNaN(reading))
                        continue;
                    misfit += Math.Abs(Level - reading);
                }
                return misfit;
            }
        }
        """);

    private static Task Check(double optimum, string source)
    {
        SolveResult result = Harness.Load(source).New("Model").Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(optimum, result.Objective, 1e-6);
        return Verify(Harness.Generate(source)).UseDirectory("Snapshots");
    }
}
