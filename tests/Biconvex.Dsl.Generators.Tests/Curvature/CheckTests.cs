namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>The conditions that a proof leaves must be checked on the values that it meant.</summary>
public sealed class CheckTests
{
    private const string Models = """
        [BiconvexModel]
        public partial class RunningSum
        {
            private readonly double[] least = [0, 0, 0];
            private readonly double use = 3;

            [Variable(Upper = 9)] public double[] Z { get; } = [4, 4, 4];

            [Minimize]
            public double Cost()
            {
                var room = 5.0;
                for (var i = 0; i < 3; i++)
                    room = room + Z[i] - use;
                return 1 / room + Z.Sum();
            }

            [Constraint] public bool Low() => Enumerable.Range(0, 3).All(i => Z[i] >= least[i]);
        }

        [BiconvexModel]
        public partial class Unit
        {
            public static double Weight = -1;

            [Variable(Block = 1)] public double Z;

            [Constraint] public bool Small() => Weight * Z * Z <= 1;
        }

        [BiconvexModel]
        public partial class NoParts
        {
            [Part] public List<Unit> Units { get; } = [];
            [Variable(Block = 2, Lower = -1, Upper = 2)] public double Y;

            [Minimize] public double Cost() => Unit.Weight * Y * Y;
        }

        [BiconvexModel]
        public partial class Queues
        {
            private readonly double[] rate = [3, 5];
            private readonly int n = 2;

            [Variable] public double[] X { get; } = new double[2];

            [Minimize] public double Delay() => Enumerable.Range(0, n).Sum(i => 1 / (rate[i] - X[i])) - X.Sum();
            [Constraint] public bool Stable() => Enumerable.Range(0, n).All(i => X[i] <= rate[i] - 0.1);
        }

        [BiconvexModel]
        public partial class Difference
        {
            [Variable(Block = 1, Lower = 0, Upper = 1)] public Matrix<double> A { get; } = Ones(0.1);
            [Variable(Block = 2, Lower = 0, Upper = 1)] public Matrix<double> B { get; } = Ones(0.1);
            [Variable(Block = 1, Lower = 0, Upper = 1)] public Matrix<double> C { get; } = Ones(1);
            [Variable(Block = 2, Lower = 0, Upper = 1)] public Matrix<double> E { get; } = Ones(1);

            [Minimize] public double Cost() => -Sum((A * B - C * E).PointwiseLog());

            private static Matrix<double> Ones(double value) => Matrix<double>.Build.Dense(2, 2, value);
        }
        """;

    private static readonly Lazy<System.Reflection.Assembly> Built = new(() => Harness.Load(Models));

    /// <summary>Each queue is best 1 below its rate; each of the four entries of the difference can reach 2.</summary>
    [Theory]
    [InlineData("Queues", 2 - 6)]
    [InlineData("Difference", -4 * 0.6931471805599453)]
    public void DataThatKeepsTheProofIsSolved(string name, double least)
    {
        SolveResult result = Built.Value.New(name).Solve();
        Assert.Equal(least, result.Objective, 1e-5);
    }

    [Theory]
    [InlineData("RunningSum", "room + Z[i] - use can be -1")]
    [InlineData("NoParts", "Unit.Weight is -1")]
    public void DataThatBreaksTheProofIsRefused(string name, string message)
    {
        var model = Built.Value.New(name);
        Assert.Contains(message, Assert.Throws<ModelException>(() => { model.Solve(); }).Message);
    }
}
