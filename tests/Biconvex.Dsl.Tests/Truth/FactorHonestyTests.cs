using Xunit.Abstractions;

namespace Biconvex.Dsl.Tests.Truth;

/// <summary>
/// Random factorisations, which the terms and the sweeps solve. Each loss is smooth and each penalty separable, so a
/// block is optimal just when no one entry can gain. <see cref="Seeds"/> says how to hunt wider.
/// </summary>
public sealed partial class FactorHonestyTests(ITestOutputHelper output)
{
    private const int BatchSize = 8;

    /// <summary>Ten times the share of the cost that a solved point may still gain.</summary>
    private const double Margin = 1e-5;

    [BiconvexModel]
    public partial class Fit(Matrix<double> data, int rank, int loss, double width, double ridge, double lasso)
    {
        [Variable(Lower = 0)] public Matrix<double> W { get; } = Draw.Zeros(data.RowCount, rank);
        [Variable(Lower = 0)] public Matrix<double> H { get; } = Draw.Zeros(rank, data.ColumnCount);

        [Minimize]
        public double Cost() => ridge * SumSquares(W) + lasso * SumAbs(H) + loss switch
        {
            0 => SumSquares(data - W * H) / width,
            1 => Sum(Huber(data - W * H, width)) / width,
            2 => width * Sum(Softplus((data - W * H) / width) + Softplus((W * H - data) / width)),
            _ => Sum(KlDivergence(data, W * H)),
        };
    }

    [Fact]
    public void NoEntryOfASolvedFitCanGainAndNoWorsenedOneIsCertified()
    {
        var statuses = Seeds.InBatchesOf(BatchSize).CountBy(seed =>
        {
            var random = new Random(seed);
            var unit = Math.Pow(10, random.Next(-6, 7));
            var rank = random.Next(1, 4);
            var data = unit * Draw.Matrix(random.Next(4, 14), random.Next(4, 10), seed, -0.3, 1).PointwiseMaximum(0);
            var width = unit * Math.Pow(10, -random.Next(4));
            var shrink = Math.Pow(10, -random.Next(1, 4));
            var model = new Fit(data, rank, loss: seed % 4, width, shrink, shrink * Math.Sqrt(unit));
            var result = model.Solve(new() { MaxThreads = 1, MaxSweeps = 1000 });
            if (!result.IsSolved)
                return result.Status;

            var cost = model.Cost();
            foreach (var factor in (Matrix<double>[])[model.W, model.H])
            {
                var entries = factor.AsColumnMajorArray();
                double[] solved = [.. entries];
                Descend(model, entries, Math.Sqrt(unit));
                Assert.True(model.Cost() >= cost * (1 - Margin), $"Seed {seed} gains {1 - model.Cost() / cost:G3}.");

                solved.CopyTo(entries, 0);
                entries[random.Next(entries.Length)] += 0.03 * Math.Sqrt(unit);
                Assert.False(model.Cost() > cost * (1 + Margin) && model.Certify().IsPartialOptimum, $"Seed {seed}");
                solved.CopyTo(entries, 0);
            }
            return result.Status;
        }).ToDictionary();
        output.WriteLine(string.Join(", ", statuses));
        Assert.True(statuses[SolveStatus.KktPoint] >= 0.75 * statuses.Values.Sum(), string.Join(", ", statuses));
    }

    /// <summary>Tries moves of many lengths on each entry in turn, and keeps those that lower the cost.</summary>
    private static void Descend(Fit model, double[] entries, double size)
    {
        var least = model.Cost();
        for (var j = 0; j < entries.Length; j++)
        {
            for (var move = size; Math.Abs(move) > 1e-5 * size; move /= -2)
            {
                var before = entries[j];
                entries[j] = Math.Max(before + move, 0);
                if (model.Cost() is var cost && cost < least)
                    least = cost;
                else
                    entries[j] = before;
            }
        }
    }
}
