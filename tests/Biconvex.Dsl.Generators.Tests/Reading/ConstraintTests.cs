using System.Reflection;

namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Which rows a constraint has, and in what order, seen through what each violates.</summary>
public class ConstraintTests
{
    private const string Source = """
        [BiconvexModel]
        public partial class Rows(int n)
        {
            [Variable(Block = 1)] public double[] X { get; } = [1, 2, 3];
            [Variable(Block = 2)] public Matrix<double> M { get; } = Matrix<double>.Build.DenseOfArray(new double[,] { { 1, 2 }, { 3, 4 } });

            [Constraint] public bool Joined() => X[2] <= 0 && (5 <= X[0] & X[1] == 0);
            [Constraint] public bool Entrywise => M <= 0.5;
            [Constraint] public bool Equalities() => Equal(X, 9) && Equal(M.Row(0), M.Row(1));
            [Constraint] public bool Every() => X.All(x => x >= 4);
            [Constraint] public bool Waived() => (n > 2 || X[0] <= 0) && (n > 5 || X[1] <= 0) && (n > 2 ? X[2] <= 0 : true);
            [Constraint] public bool Guarded() => n < X.Length && X[n] <= 0;
            [Constraint] public bool Pattern() => X[2] is >= 7 and <= 9;
            [Constraint] public bool Helpers() => Within(X[0], 4, 5) && Within(X[2], n, 0) && IsSmall;
            [Constraint] public bool Named() { var low = X[0] <= 0; var high = X[1] >= 7; return high && low; }
            [Constraint] public IEnumerable<bool> Selected() => Enumerable.Range(0, n).Where(i => i != 1).Select(i => X[i] <= -i).Concat(Nested(2));
            [Constraint] public IEnumerable<bool> Queried() => from i in Enumerable.Range(0, 2) from j in Enumerable.Range(0, i + 1) select M[i, j] <= 0;
            [Constraint] public IEnumerable<bool> Listed() => [X[1] <= 0, .. Nested(1), n == 4];
            [Constraint] public List<bool> Collected() => X.Select((x, i) => x + i <= 0).ToList();

            [Constraint]
            public IEnumerable<bool> Yielded()
            {
                var total = 0.0;
                foreach (var x in X)
                {
                    total += x;
                    yield return total <= 0;
                }
                foreach (var row in Nested(1))
                    yield return row;
                if (n > 2)
                    yield break;
                yield return total <= 0;
            }

            [Constraint]
            public bool Gathered()
            {
                var total = 0.0;
                var all = X[2] <= 0;
                foreach (var x in X)
                {
                    total += x;
                    all &= total <= 0;
                }
                all = all && X[0] >= 8 && Each(2);
                if (n > 2)
                    return all && n == 4;
                all &= X[0] <= 0;
                return all;
            }

            [Constraint]
            public IEnumerable<bool> Added()
            {
                var rows = new List<bool>();
                rows.Add(n == 4);
                var total = 0.0;
                for (var i = 0; i < n; i++)
                {
                    total += X[i];
                    if (i != 1)
                        rows.Add(total <= -1);
                }
                rows.AddRange(Nested(2));
                return rows;
            }

            [Constraint]
            public bool GuardedBySize()
            {
                var rest = X.Skip(1).ToList();
                return Reaches(rest, 9) && rest[9] <= 0;
            }

            private static bool Reaches(List<double> items, int place) => items.Count > place && items[place] >= 0;

            private bool Each(int count)
            {
                var ok = true;
                for (var i = 0; i < count; i++)
                    ok = ok && M[i, 0] <= -1;
                return ok;
            }

            private bool IsSmall => X[1] <= 0;

            private static bool Within(double x, double low, double high)
            {
                if (high == 0)
                    return x <= high;
                return x >= low && x <= high - 4.5;
            }

            private IEnumerable<bool> Nested(int count)
            {
                for (var k = 0; k < count; k++)
                    yield return M[k, 1] >= 10;
            }
        }
        """;

    private static readonly Lazy<Assembly> Built = new(() => Harness.Load(Source));

    [Theory]
    [InlineData("Joined", 3.0, 4.0, 2.0)]
    [InlineData("Entrywise", 0.5, 1.5, 2.5, 3.5)]
    [InlineData("Equalities", 8.0, 7.0, 6.0, 2.0, 2.0)]
    [InlineData("Every", 3.0, 2.0, 1.0)]
    [InlineData("Waived", 2.0, 3.0)]
    [InlineData("Guarded", 1.0)]
    [InlineData("GuardedBySize", 1.0)]
    [InlineData("Pattern", 4.0)]
    [InlineData("Helpers", 3.0, 0.5, 3.0, 2.0)]
    [InlineData("Named", 5.0, 1.0)]
    [InlineData("Selected", 1.0, 5.0, 8.0, 6.0)]
    [InlineData("Queried", 1.0, 3.0, 4.0)]
    [InlineData("Listed", 2.0, 8.0, 1.0)]
    [InlineData("Collected", 1.0, 3.0, 5.0)]
    [InlineData("Yielded", 1.0, 3.0, 6.0, 8.0)]
    [InlineData("Gathered", 3.0, 1.0, 3.0, 6.0, 7.0, 2.0, 4.0, 1.0)]
    [InlineData("Added", 1.0, 2.0, 7.0, 8.0, 6.0)]
    public void RowsKeepSourceOrder(string constraint, params double[] amounts)
    {
        Certificate certificate = Built.Value.New("Rows", 3).Certify();
        var rows = certificate.Violations.Where(row => row.Constraint == constraint).OrderBy(row => row.Row).ToList();
        Assert.Equal(amounts, rows.Select(row => row.Amount));
        Assert.Equal(Enumerable.Range(0, amounts.Length), rows.Select(row => row.Row));
    }
}
