using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Simplex;

namespace Biconvex.Dsl.Global.Tests;

public class SimplexTests
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>Small whole numbers make ties, dependent rows and empty programs common.</summary>
    [Fact]
    public void AgreesWithTheBestOfAllVertices()
    {
        var empty = 0;
        for (var seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            double[] Whole(int count) => [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(-3, 4))];
            var cost = Whole(3);
            var limits = Whole(5);
            var rows = Array.ConvertAll(limits, _ => Whole(3));
            var simplex = Load(
                new([-2, 0, -1], [2, 3, 1]), rows.Zip(limits, (row, limit) => (row, -Infinity, limit)), random);

            var bound = simplex.Minimise(Form(cost));

            double[][] sides = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0], [0, -1, 0], [0, 0, -1]];
            var best = BestVertex(cost, [.. rows, .. sides], [.. limits, 2, 3, 1, 2, 0, 1]);
            empty += best == Infinity ? 1 : 0;
            Assert.InRange(bound, best - 1e-9, best + 1e-13);
        }
        Assert.InRange(empty, 20, 180);
    }

    /// <summary>The optimum is planted through its optimality conditions, with many multipliers left at zero.</summary>
    [Theory]
    [InlineData(10, 15, 0)]
    [InlineData(40, 90, 0)]
    [InlineData(120, 200, 0)]
    [InlineData(30, 50, 3)]
    public void FindsAPlantedOptimumFromAnyBasis(int columns, int rowCount, int decades)
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            var units = Array.ConvertAll(random.Draw(columns), power => Math.Pow(10, decades * power));
            double[] point = [.. random.Draw(columns).Zip(units, (x, unit) => x * unit)];
            var cost = new double[columns];
            var box = new Box(
                [.. point.Zip(units, (x, unit) => x - random.Next(2) * unit)],
                [.. point.Zip(units, (x, unit) => random.Next(4) == 0 ? Infinity : x + unit)]);
            List<(double[], double, double)> rows = [];
            for (var i = 0; i < rowCount; i++)
            {
                double[] row = [.. units.Select(unit => random.Next(columns) < 4 ? random.Draw(1)[0] / unit : 0)];
                var value = Dot(row, point);
                var kind = random.Next(5);
                rows.Add((row, kind < 3 ? value : value - 1, kind == 0 ? value : kind == 4 ? value + 1 : Infinity));
                var multiplier = kind < 2 ? random.NextDouble() : 0;
                cost = [.. cost.Zip(row, (sum, entry) => sum + multiplier * entry)];
            }
            var simplex = Load(box, rows, random);

            var bound = simplex.Minimise(Form(cost));

            Assert.True(simplex.IsSolved);
            Assert.InRange(bound, Dot(cost, point) - 1e-7, Dot(cost, point) + 1e-12);
            Assert.Equal(Dot(cost, point), Dot(cost, simplex.Point), 1e-7);
            for (var pivots = 0; pivots < 8; pivots++)
                Assert.True(Load(box, rows, random).Minimise(Form(cost), Infinity, pivots) <= Dot(cost, point) + 1e-12);
        }
    }

    [Fact]
    public void AProgramWithoutABottomHasNoBound()
    {
        var simplex = Load(new([0, 0], [Infinity, Infinity]), [([1, -1], -Infinity, 1)], new(0));

        Assert.Equal(-Infinity, simplex.Minimise(Form([-1, 0.5])));
    }

    [Fact]
    public void AnOptimumBeyondTheFirstStandInIsFound()
    {
        var simplex = Load(
            new([0, 0], [Infinity, Infinity]), [([1, -1], -Infinity, 0), ([-0.5, 1], -Infinity, 1e9)], new(0));

        Assert.InRange(simplex.Minimise(Form([-1, 0])), -2e9 - 1, -2e9);
    }

    /// <summary>The least x with 3x ≥ 1 is a third, and the nearest double to 5/3 lies above 5/3.</summary>
    [Fact]
    public void TheBoundIsRoundedDown()
    {
        var bound = Load(new([0], [1]), [([3], 1, Infinity)], new(0)).Minimise(Form([5]));

        Assert.InRange(Math.FusedMultiplyAdd(bound, 3, -5), -1e-12, 0);
    }

    private static Affine Form(double[] coefficients) =>
        Affine.Of([.. coefficients.Select((coefficient, column) => new Entry(column, coefficient))], 0);

    private static DualSimplex Load(
        Box box, IEnumerable<(double[] Row, double Lower, double Upper)> rows, Random random)
    {
        var program = new LinearProgram(box.Lower.Length);
        program.Begin(box);
        foreach (var (row, lower, upper) in rows)
            program.Add(Form(row).Entries, lower, upper);
        program.End();
        int[] constraints = [.. Enumerable.Range(0, program.Count)];
        random.Shuffle(constraints);
        var simplex = new DualSimplex(program);
        simplex.Load(constraints.AsSpan(0, random.Next(program.ColumnCount + 1)));
        return simplex;
    }

    private static double BestVertex(double[] cost, double[][] rows, double[] limits) => (
        from i in Enumerable.Range(0, rows.Length)
        from j in Enumerable.Range(0, i)
        from k in Enumerable.Range(0, j)
        let matrix = Matrix<double>.Build.DenseOfRowArrays(rows[i], rows[j], rows[k])
        where Math.Abs(matrix.Determinant()) > 0.5
        let vertex = matrix.Solve(Vector<double>.Build.Dense([limits[i], limits[j], limits[k]])).ToArray()
        where rows.Zip(limits).All(row => Dot(row.First, vertex) <= row.Second + 1e-9)
        select Dot(cost, vertex)).Append(Infinity).Min();
}
