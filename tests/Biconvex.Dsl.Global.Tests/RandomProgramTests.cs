using Biconvex.Dsl.Tests;

namespace Biconvex.Dsl.Global.Tests;

/// <summary>Each form is [x; 1]ᵀ M [y; 1]. The first is minimised, and the others are ≤ 0 or = 0.</summary>
[BiconvexModel]
internal sealed partial class Bilinear(Matrix<double>[] forms, int equalities, double[] xRange, double[] yRange)
{
    [Variable(Block = 1)] public double[] X { get; } = new double[forms[0].RowCount - 1];
    [Variable(Block = 2)] public double[] Y { get; } = new double[forms[0].ColumnCount - 1];

    [Minimize] public double Cost() => Value(forms[0]);

    [Constraint]
    public IEnumerable<bool> Rows()
    {
        for (var k = 1; k < forms.Length; k++)
        {
            if (k <= equalities)
                yield return Value(forms[k]) == 0;
            else
                yield return Value(forms[k]) <= 0;
        }
        for (var i = 0; i < X.Length; i++)
            yield return X[i] >= xRange[0] && X[i] <= xRange[1];
        for (var j = 0; j < Y.Length; j++)
            yield return Y[j] >= yRange[0] && Y[j] <= yRange[1];
    }

    private double Value(Matrix<double> form)
    {
        var sum = form[X.Length, Y.Length];
        for (var i = 0; i < X.Length; i++)
        {
            sum += form[i, Y.Length] * X[i];
            for (var j = 0; j < Y.Length; j++)
                sum += form[i, j] * X[i] * Y[j];
        }
        for (var j = 0; j < Y.Length; j++)
            sum += form[X.Length, j] * Y[j];
        return sum;
    }
}

/// <summary>To hunt wider, see <see cref="Seeds"/>.</summary>
public class RandomProgramTests
{
    /// <summary>Over a box, a bilinear form is least at a vertex.</summary>
    [Theory]
    [InlineData(1, 0)]
    [InlineData(1e4, 0)]
    [InlineData(1e-3, 0)]
    [InlineData(1, 1000)]
    public void ABoxAgreesWithItsBestVertexUnderEveryLimit(double unit, double offset)
    {
        foreach (var seed in Seeds.InBatchesOf(12))
        {
            var form = new Random(seed).Draw(6, 6);
            double[] xRange = [offset - unit, offset + 2 * unit], yRange = [-3, 1];
            var minimum = (
                from x in Vertices(5, xRange) from y in Vertices(5, yRange) select x * form * y).Min();
            var model = new Bilinear([form], 0, xRange, yRange);

            foreach (var nodes in new[] { 1, 2, 5 })
            {
                var early = model.SolveGlobally(Proof.Options with { MaxNodes = nodes });
                Assert.True(early.Bound <= minimum, $"seed {seed}: {early.Bound} > {minimum}");
            }
            Proof.OfMinimum(minimum, model.SolveGlobally(Proof.Options), model.Cost);
        }
    }

    /// <summary>With one x on a fine grid, the rest is a linear program in two y, solved at its vertices.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void CoupledRowsAgreeWithAGrid(int equalities)
    {
        var proved = 0;
        var empty = 0;
        foreach (var seed in Seeds.InBatchesOf(100))
        {
            var random = new Random(seed);
            Matrix<double>[] forms = [.. Enumerable.Range(0, 5).Select(_ => random.Draw(2, 3))];
            var least = Enumerable.Range(0, 601).Min(step => Least(forms, equalities, x: -1 + step / 200.0));
            var model = new Bilinear(forms, equalities, [-1, 2], [-2, 2]);

            var early = model.SolveGlobally(Proof.Options with { MaxNodes = 1 });
            var result = model.SolveGlobally(Proof.Options);

            Assert.True(Math.Max(early.Bound, result.Bound) <= least + 1e-9, $"seed {seed}: {result}");
            Assert.True(result.Status is GlobalStatus.Optimal or GlobalStatus.Infeasible, $"seed {seed}: {result}");
            (proved, empty) = result.HasSolution ? (proved + 1, empty) : (proved, empty + 1);
            if (!result.HasSolution)
                continue;
            var x = Extended(model.X);
            var y = Extended(model.Y);
            Assert.Equal(x * forms[0] * y, result.Objective, 1e-9);
            Assert.All(forms[1..], form => Assert.True(x * form * y <= 2e-6));
            Assert.All(forms[1..(1 + equalities)], form => Assert.True(x * form * y >= -2e-6));
        }
        Assert.True(proved > 40 && empty > 2, $"{proved} proved and {empty} empty");
    }

    private static Vector<double> Extended(IEnumerable<double> values) => Vector<double>.Build.Dense([.. values, 1]);

    private static IEnumerable<Vector<double>> Vertices(int count, double[] range) => Enumerable.Range(0, 1 << count)
        .Select(corner => Extended(Enumerable.Range(0, count).Select(k => range[corner >> k & 1])));

    private static double Least(Matrix<double>[] forms, int equalities, double x)
    {
        var lines = Array.ConvertAll(
            forms, m => (A: x * m[0, 0] + m[1, 0], B: x * m[0, 1] + m[1, 1], C: x * m[0, 2] + m[1, 2]));
        (double A, double B, double C)[] rows = [.. lines[1..], (1, 0, -2), (-1, 0, -2), (0, 1, -2), (0, -1, -2)];
        var least = double.PositiveInfinity;
        for (var i = 0; i < (equalities == 1 ? 1 : rows.Length); i++)
        {
            for (var j = i + 1; j < rows.Length; j++)
            {
                var determinant = rows[i].A * rows[j].B - rows[i].B * rows[j].A;
                var u = (rows[i].B * rows[j].C - rows[i].C * rows[j].B) / determinant;
                var v = (rows[i].C * rows[j].A - rows[i].A * rows[j].C) / determinant;
                if (Array.TrueForAll(rows, row => row.A * u + row.B * v + row.C <= 1e-12))
                    least = Math.Min(least, lines[0].A * u + lines[0].B * v + lines[0].C);
            }
        }
        return least;
    }
}
