namespace Biconvex.Dsl.Tests.Evaluation;

public partial class BadInputTests
{
    [BiconvexModel]
    public partial class Fit
    {
        public Matrix<double> Target { get; set; } = Draw.Matrix(4, 3, seed: 1);
        public double[] Weights { get; set; } = [1, 2, 3];
        public int[] Picks { get; set; } = [0, 2];
        public double Limit { get; set; } = 10;
        public double Divisor { get; set; } = 2;
        public Func<double> Offset { get; set; } = () => 1;

        [Variable(Block = 1)] public Matrix<double> Left { get; set; } = Draw.Matrix(4, 2, seed: 2);
        [Variable(Block = 2)] public Matrix<double> Right { get; set; } = Draw.Matrix(2, 3, seed: 3);
        [Variable(Block = 2)] public double[] Shift { get; set; } = [0.1, 0.2, 0.3];

        [Minimize]
        public double Loss()
        {
            var loss = SumSquares(Target - Left * Right);
            for (var i = 0; i < Picks.Length; i++)
                loss += Weights[i] * Square(Shift[Picks[i]] / Divisor - Offset());
            return loss;
        }

        [Constraint] public bool Cap() => Sum(Shift) <= Limit;
    }

    private static readonly Dictionary<string, (Action<Fit> Spoil, string[] Mentions)> Faults = new()
    {
        ["a NaN in a matrix"] = (fit => fit.Target[2, 1] = double.NaN, ["Loss", "Target[2, 1]", "NaN"]),
        ["an infinite coefficient"] =
            (fit => fit.Weights[1] = double.PositiveInfinity, ["Loss", "Weights[i]", "i = 1"]),
        ["a negative weight on a square"] = (fit => fit.Weights[1] = -1, ["Weights[i]", "i = 1", "negative"]),
        ["a division by zero"] = (fit => fit.Divisor = 0, ["Divisor is 0"]),
        ["an index past the end"] = (fit => fit.Picks[1] = 3, ["Shift[Picks[i]]", "index 3"]),
        ["a limit that nothing meets"] = (fit => fit.Limit = double.NegativeInfinity, ["Cap", "Limit"]),
        ["sizes that do not fit"] = (fit => fit.Target = Draw.Zeros(4, 5), ["Loss", "4×5"]),
        ["null data"] = (fit => fit.Target = null!, ["Target is null"]),
        ["a null variable"] = (fit => fit.Shift = null!, ["Shift is null"]),
        ["a variable that starts at NaN"] = (fit => fit.Right[1, 2] = double.NaN, ["Right[1, 2]"]),
        ["two variables in one storage"] =
            (fit => fit.Right = Matrix<double>.Build.Dense(2, 4, fit.Left.AsColumnMajorArray()), ["Right", "Left"]),
        ["data in a variable's storage"] = (fit => fit.Weights = fit.Shift, ["Weights", "Shift"]),
    };

    public static TheoryData<string> FaultNames => [.. Faults.Keys];

    [Theory, MemberData(nameof(FaultNames))]
    public void TheCauseIsNamedAndTheVariablesAreUntouched(string fault)
    {
        var fit = new Fit();
        Faults[fault].Spoil(fit);
        var before = fit.Left.Clone();
        var message = Assert.Throws<ModelException>(() => fit.Solve()).Message;
        Assert.All(Faults[fault].Mentions, mention => Assert.Contains(mention, message));
        Assert.Equal(before, fit.Left);
    }

    [Fact]
    public void AnExceptionFromDataCodePassesThrough()
    {
        var fit = new Fit { Offset = () => throw new TimeoutException() };
        Assert.Throws<TimeoutException>(() => fit.Solve());
        Assert.Equal([0.1, 0.2, 0.3], fit.Shift);
    }

    [Fact]
    public void AnInfiniteLimitThatAlwaysHoldsIsFine() =>
        Assert.True(new Fit { Limit = double.PositiveInfinity }.Solve().IsSolved);

    [Fact]
    public void AGradientNeedsABlockThatExistsAndRoomOfTheRightSize()
    {
        var fit = new Fit();
        var gradient = fit.Gradient();
        Assert.Throws<ArgumentOutOfRangeException>(() => fit.Gradient(3, gradient));
        fit.Shift = new double[4];
        Assert.Contains("Shift", Assert.Throws<ArgumentException>(() => fit.Gradient(2, gradient)).Message);
    }
}
