using Biconvex.Dsl.Tests.Solving;
using Complex = System.Numerics.Complex;

namespace Biconvex.Dsl.Tests.Saving;

public partial class VariableKindTests
{
    [BiconvexModel]
    public partial class Pump
    {
        [Variable(Block = 1)] public double[] Speed { get; } = new double[2];
    }

    [BiconvexModel]
    public partial class Kinds
    {
        [Variable(Block = 1)] public double[,,] Cube { get; } = new double[2, 3, 2];
        [Variable(Block = 1)] public Matrix<Complex> Channel { get; } = Matrix<Complex>.Build.Dense(2, 3);
        [Variable(Block = 1)] public Complex Phasor = new(1, 1);
        [Variable(Block = 1)]
        public Dictionary<string, double> Rates { get; init; } =
            new() { ["crème\\"] = 0, ["km/h"] = 0 };
        [Part] public List<Pump> Pumps { get; } = [new()];

        [Minimize]
        public double Size() =>
            Square(Cube[0, 0, 0]) + SumSquares(Channel) + Phasor.Magnitude + Square(Rates["km/h"])
            + Pumps.Sum(pump => SumSquares(pump.Speed));
    }

    [Fact]
    public void EachKindIsOneArrayAsNumPyHasIt()
    {
        var first = new Kinds();
        var second = new Kinds { Rates = new() { ["km/h"] = 0, ["crème\\"] = 0 } };
        Checkpoint.Load(first, CheckpointTests.Fixture("kinds.npz"));
        Checkpoint.Load(second, new MemoryStream(CheckpointTests.Bytes(first)));
        Assert.All([first, second], model =>
        {
            Assert.Equal(Enumerable.Range(0, 12).Select(k => (double)k), model.Cube.Cast<double>());
            Assert.Equal(Enumerable.Range(0, 6).Select(k => new Complex(k, -2 * k)), model.Channel.ToRowMajorArray());
            Assert.Equal((new Complex(3, 0), 1.5, 2.5), (model.Phasor, model.Rates["km/h"], model.Rates["crème\\"]));
            Assert.Equal([7, 8], model.Pumps[0].Speed);
        });
    }

    [Fact]
    public void AMatrixOfOneColumnKeepsTwoDimensions() => Assert.Contains(
        "'shape': (4, 1)",
        System.Text.Encoding.Latin1.GetString(CheckpointTests.Bytes(new Factors(Draw.Zeros(4, 3), rank: 1))));

    [Fact]
    public void AVariableThatIsNotFiniteCanBeLoadedButNotSaved()
    {
        var model = new Frame { Width = double.NaN };
        Assert.Throws<ModelException>(() => CheckpointTests.Bytes(model));
        Checkpoint.Load(model, new MemoryStream(CheckpointTests.Bytes(new Frame { Width = 2 })));
        Assert.Equal(2, model.Width);
    }

    [Fact]
    public void AMemberThatTheModelLacksIsNamed()
    {
        var model = new Kinds { Rates = new() { ["km/h"] = 0 } };
        var fault = Assert.Throws<ModelException>(() => Checkpoint.Load(model, CheckpointTests.Fixture("kinds.npz")));
        Assert.Contains("Rates[crème", fault.Message);
    }

    /// <summary>With the width held at 3, an area of 9 takes a height of 3.</summary>
    [Fact]
    public void TheCheckpointOfASolveHasItsHeldVariablesToo()
    {
        var path = Path.GetTempFileName();
        var copy = new Frame();
        var listener = new Listener(_ =>
        {
            Checkpoint.Load(copy, path);
            Assert.Equal(3, copy.Width);
        });
        new Frame { Width = 3 }.Solve(
            new() { Hold = ["Width"], CheckpointPath = path, CheckpointInterval = TimeSpan.Zero, Progress = listener });
        Checkpoint.Load(copy, path);
        File.Delete(path);
        Assert.Equal((3, 3), (copy.Width, Math.Round(copy.Height, 4)));
    }
}
