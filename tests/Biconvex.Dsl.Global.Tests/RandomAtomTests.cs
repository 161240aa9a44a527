using Biconvex.Dsl.Tests;
using Xunit.Abstractions;

namespace Biconvex.Dsl.Global.Tests;

/// <summary>A saddle, plus atoms of affine forms, under a product's limit. It is all drawn at random.</summary>
[BiconvexModel]
internal sealed partial class Medley(int[] atoms, double[][] forms, double[] xRange, double[] yRange)
{
    public const int AtomCount = 14;

    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize]
    public double Cost()
    {
        var sum = Form(0);
        for (var k = 0; k < atoms.Length; k++)
            sum += Term(k);
        return sum;
    }

    [Constraint] public bool Limit() => Form(1) <= 0;

    [Constraint] public bool Ranges() => X >= xRange[0] && X <= xRange[1] && Y >= yRange[0] && Y <= yRange[1];

    private double Form(int k) => forms[k][0] * X * Y + forms[k][1] * X + forms[k][2] * Y + forms[k][3];

    private double Term(int k) => atoms[k] switch
    {
        0 => Square(Form(k + 2)),
        1 => Math.Exp(Form(k + 2)),
        2 => -Math.Log(Form(k + 2)),
        3 => -Math.Sqrt(Form(k + 2)),
        4 => Softplus(Form(k + 2)),
        5 => XLogX(Form(k + 2)),
        6 => Huber(Form(k + 2), 0.5),
        7 => Math.Pow(Form(k + 2), 4),
        8 => Math.Pow(Form(k + 2), 1.5),
        9 => Math.Abs(Form(k + 2)),
        10 => Math.Max(Form(k + 2), Form(k + 3)),
        11 => QuadOverLin(Form(k + 2), Form(k + 3)),
        12 => QuadOverLin(Form(k + 2), -Y),
        _ => KlDivergence(Form(k + 2), Form(k + 3)),
    };
}

/// <summary>To hunt wider, see <see cref="Seeds"/>.</summary>
public class RandomAtomTests(ITestOutputHelper output)
{
    private const int Steps = 40;

    /// <summary>
    /// Halves often cancel, and put the edge of a domain on the end of a range. With no local solves, a box that is
    /// closed in error takes its points with it.
    /// </summary>
    [Fact]
    public void NoPointOfAGridBeatsTheBound()
    {
        List<GlobalStatus> endings = [];
        foreach (var seed in Seeds.InBatchesOf(100))
        {
            var random = new Random(seed);
            double[] Numbers(int count) =>
                Array.ConvertAll(random.Draw(count, -2, 2), x => seed % 2 == 0 ? x : Math.Round(2 * x) / 2);
            double[] xRange = [.. Numbers(2).Order()], yRange = [.. Numbers(2).Order()];
            int[] atoms = [random.Next(Medley.AtomCount), random.Next(Medley.AtomCount)];
            var model = new Medley(atoms, [.. Enumerable.Range(0, 5).Select(_ => Numbers(4))], xRange, yRange);
            var least = LeastOnGrid(model, xRange, yRange);
            if (least == double.PositiveInfinity)
                continue;

            var result = GlobalSolver.Solve(
                model, Proof.Options with { MaxNodes = 200 }, new() { SearchesLocally = seed % 3 == 0 }, default);

            Assert.True(result.Bound <= least + 1e-9 * (1 + Math.Abs(least)), $"seed {seed}: {least}, {result}");
            endings.Add(result.Status);
        }
        output.WriteLine(string.Join(' ', endings.CountBy(status => status)));
        Assert.True(endings.Count(status => status == GlobalStatus.Optimal) > 0.8 * endings.Count);
    }

    private static double LeastOnGrid(Medley model, double[] xRange, double[] yRange)
    {
        var least = double.PositiveInfinity;
        for (var k = 0; k < (Steps + 1) * (Steps + 1); k++)
        {
            model.X = double.Lerp(xRange[0], xRange[1], k / (Steps + 1) / (double)Steps);
            model.Y = double.Lerp(yRange[0], yRange[1], k % (Steps + 1) / (double)Steps);
            if (model.Limit() && double.IsFinite(model.Cost()))
                least = Math.Min(least, model.Cost());
        }
        model.X = model.Y = 0;
        return least;
    }
}
