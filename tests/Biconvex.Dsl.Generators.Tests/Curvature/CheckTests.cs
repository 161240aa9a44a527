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
        """;

    private static readonly Lazy<System.Reflection.Assembly> Built = new(() => Harness.Load(Models));

    [Theory]
    [InlineData("RunningSum", "room + Z[i] - use can be -1")]
    [InlineData("NoParts", "Unit.Weight is -1")]
    public void DataThatBreaksTheProofIsRefused(string name, string message)
    {
        var model = Built.Value.New(name);
        Assert.Contains(message, Assert.Throws<ModelException>(() => { model.Solve(); }).Message);
    }
}
