namespace Biconvex.Dsl.Global.Tests;

/// <summary>A saddle, plus one of many terms. The data chooses which.</summary>
[BiconvexModel]
internal sealed partial class Menu(string term, double tilt)
{
    private readonly Matrix<double> _form = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 3]);
    private readonly Vector<double> _first = Vector<double>.Build.Dense([1, -1]);
    private readonly Vector<double> _second = Vector<double>.Build.Dense([0.5, 2]);

    [Variable(Block = 1, Lower = -2, Upper = 2)] public double X;
    [Variable(Block = 2, Lower = 0, Upper = 3)] public double Y;

    [Minimize] public double Cost() => tilt * (X - 0.3) * (Y - 1.2) + Term();

    private double Term()
    {
        var pair = _first * (X * Y) + _second * Y - 1;
        return term switch
        {
            "square" => Square(X * Y - 1) + Square(X + Y),
            "exp" => Math.Exp(X * Y) + Math.Exp(-X),
            "log" => -Math.Log(Y) - Math.Log(X + 2) + Y,
            "sqrt" => -3 * Math.Sqrt(Y) - 2 * Math.Sqrt(X * Y + 6),
            "cbrt" => -3 * Math.Cbrt(Y) - 2 * Math.Cbrt(X + 2),
            "largest" => SumLargest(pair, 1.5) + NormP(pair, 3),
            "singular" => NuclearNorm(_form * X - Y) + SpectralNorm(_form * Y - X),
            "logdet" => -LogDet(_form * (Y + 1)),
            "mean" => -GeoMean(_second * Y),
            "softplus" => Softplus(3 * X * Y - 1) + Softplus(-4 * X),
            "entropy" => 3 * XLogX(Y) + 2 * XLogX(X + 2),
            "huber" => Huber(X * Y + 1, 0.5) + Huber(X - 1, 2),
            "powers" => Math.Pow(X, 4) + Math.Pow(Y, 3) + Math.Pow(Y, 1.5) + 1 / Y,
            "divergence" => 3 * KlDivergence(X + 2, Y) + KlDivergence(2, Y) + KlDivergence(Y, 0.5),
            "ratio" => QuadOverLin(X - 1, Y) + Y,
            "abs" => Math.Abs(X * Y - 0.7) + 2 * Pos(X + Y - 1),
            "max" => Math.Max(X * Y, 1 - X) - Math.Min(X, Y),
            "norm" => 2 * Norm2(pair),
            "maxabs" => MaxAbs(pair) + SumAbs(pair),
            "logsumexp" => 2 * LogSumExp(pair),
            "form" => QuadForm(_first * X + _second, _form),
            "eigenvalue" => MaxEigenvalue(_form * X - _first.OuterProduct(_second) * (X * Y)),
            "weighted" => Y * Square(X - 1) + Y * Math.Abs(X + 0.5) + (3 - Y) * Math.Exp(X),
            "nested" => Square(Pos(X * Y + 1)) + Math.Exp(Math.Abs(X - Y)),
            _ => Running(),
        };
    }

    private double Running()
    {
        var sum = 5.0;
        for (var k = 0; k < 4; k++)
        {
            if (k % 2 == 0)
                sum += k + 1;
            else
                sum += Square(X - k * Y) / 4;
        }
        return sum;
    }
}

[BiconvexModel]
internal sealed partial class Ellipse(Matrix<double> form, Vector<double> centre)
{
    [Variable] public Vector<double> X { get; } = Vector<double>.Build.Dense(centre.Count);

    [Minimize] public double Cost() => QuadForm(X, form) - 2 * Dot(form * centre, X);
}

[BiconvexModel]
internal sealed partial class Disc
{
    [Variable(Block = 1)] public Vector<double> Point { get; } = Vector<double>.Build.Dense(2);
    [Variable(Block = 2, Lower = -1, Upper = 2)] public double Weight;

    [Minimize] public double Cost() => Weight * Point[0] + Point[1];

    [Constraint] public bool Inside() => Norm2(Point) <= 3;
}

/// <summary>The greatest t with t·y ≤ the least eigenvalue of a matrix.</summary>
[BiconvexModel]
internal sealed partial class Margin(Matrix<double> matrix)
{
    private readonly Matrix<double> _identity = Matrix<double>.Build.DenseIdentity(matrix.RowCount);

    [Variable(Block = 1, Lower = 0, Upper = 10)] public double T;
    [Variable(Block = 2, Lower = 0.5, Upper = 2)] public double Y;

    [Maximize] public double Gain() => T;

    [Constraint] public bool Stable() => IsPsd(matrix - _identity * (T * Y));
}

/// <summary>The divisor's range ends at minus zero. The least cost is 20, at (1, −0.1).</summary>
[BiconvexModel]
internal sealed partial class Ratio
{
    [Variable(Lower = 1, Upper = 2)] public double X;
    [Variable(Lower = -1, Upper = 0)] public double Y;

    [Minimize] public double Cost() => QuadOverLin(X, -Y) - 100 * Y;
}

public class AtomTests
{
    public static TheoryData<string> Terms =>
    [
        "square", "exp", "log", "sqrt", "softplus", "entropy", "huber", "powers", "divergence", "ratio", "abs", "max",
        "norm", "maxabs", "logsumexp", "form", "eigenvalue", "weighted", "nested", "loop",
        "cbrt", "largest", "singular",
    ];

    /// <summary>The bound may pass no value of the model's own method, and the gap ties the answer to it.</summary>
    [Theory]
    [MemberData(nameof(Terms))]
    public void NoPointOfAGridBeatsTheBound(string term)
    {
        foreach (var tilt in new[] { -3, 0.5, 4 })
        {
            var model = new Menu(term, tilt);
            var result = model.SolveGlobally(Proof.Options with { Gap = 1e-6 });

            Assert.True(result.Status == GlobalStatus.Optimal, $"{tilt}: {result}");
            Assert.Equal(model.Cost(), result.Objective, 1e-9);
            Assert.InRange(LeastOnGrid(model), result.Bound, result.Objective + 0.01);
        }
    }

    [Theory]
    [InlineData("logdet", "LogDet")]
    [InlineData("mean", "GeoMean")]
    public void AnAtomWithNoRelaxationIsNamed(string term, string name) => Assert.Contains(
        name,
        Assert.Throws<ModelException>(() => new Menu(term, tilt: 1).SolveGlobally()).Message,
        StringComparison.Ordinal);

    /// <summary>Its products have no ranges, so only seeing that the form is convex gives a bound.</summary>
    [Fact]
    public void AQuadraticFormNeedsNoBranching()
    {
        var random = new Random(1);
        var root = random.Draw(8, 6);
        var form = root.TransposeThisAndMultiply(root);
        var centre = 10 * random.Draw(6, 1).Column(0);
        var model = new Ellipse(form, centre);

        var result = model.SolveGlobally(Proof.Options with { MaxNodes = 1 });

        Proof.OfMinimum(-(centre * form * centre), result, model.Cost);
    }

    /// <summary>A local solve would find the minimum, and so hide a bound that is above it.</summary>
    [Fact]
    public void ADivisorOfMinusZeroCutsNothingOff()
    {
        var model = new Ratio();

        var result = GlobalSolver.Solve(model, Proof.Options, new() { SearchesLocally = false }, default);

        Proof.OfMinimum(20, result, model.Cost);
    }

    [Fact]
    public void ANormGivesItsVariablesTheirRanges()
    {
        var model = new Disc();

        Proof.OfMinimum(-3 * Math.Sqrt(5), model.SolveGlobally(Proof.Options), model.Cost);
    }

    [Fact]
    public void ASemidefiniteConstraintIsBoundedFromAbove()
    {
        var result = new Margin(Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2])).SolveGlobally(Proof.Options);

        Assert.Equal(GlobalStatus.Optimal, result.Status);
        Assert.Equal(2, result.Objective, 2e-4);
        Assert.InRange(result.Bound, 2, 2 + 3e-4);
    }

    /// <summary>A coarse grid, and then finer ones about its best point.</summary>
    private static double LeastOnGrid(Menu model)
    {
        var best = (Cost: double.PositiveInfinity, X: 0.0, Y: 1.5);
        for (var step = 0.1; step > 1e-4; step /= 10)
        {
            var centre = best;
            for (var k = 0; k < 41 * 41; k++)
            {
                model.X = Math.Clamp(centre.X + step * (k / 41 - 20), -2, 2);
                model.Y = Math.Clamp(centre.Y + step * (k % 41 - 20), 0, 3);
                best = model.Cost() is var cost && cost < best.Cost ? (cost, model.X, model.Y) : best;
            }
        }
        return best.Cost;
    }
}
