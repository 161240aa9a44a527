namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>Each kind of constraint.</summary>
public class ConstraintSnapshots
{
    /// <summary>The nearest point of the line is (1, 1).</summary>
    [Fact]
    public Task Equality() => Snapshot.Of(2, """
        [Variable] public double X, Y;
        [Minimize] public double Cost() => X * X + Y * Y;
        [Constraint] public bool Line() => X + Y == 2;
        """);

    /// <summary>Both rows are tight at (1, 1).</summary>
    [Fact]
    public Task RowsOfAMatrix() => Snapshot.Of(1, """
        Matrix<double> uses = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2]);
        Vector<double> stock = Vector<double>.Build.Dense([3, 3]);
        [Variable(Lower = 0)] public Vector<double> Made = Vector<double>.Build.Dense(2);
        [Maximize] public double Profit() => (Made[0] + Made[1]) / 2;
        [Constraint] public bool Stock() => uses * Made <= stock;
        """);

    /// <summary>The levels are 0, 1 and 3.</summary>
    [Fact]
    public Task YieldedRows() => Snapshot.Of(3, """
        double[] gaps = [1, 2];
        [Variable(Lower = 0)] public double[] Level = new double[3];
        [Minimize] public double Top() => Level[2];
        [Constraint]
        public IEnumerable<bool> Gaps()
        {
            for (var t = 0; t < gaps.Length; t++)
                yield return Level[t + 1] >= Level[t] + gaps[t];
        }
        """);

    /// <summary>The eigenvalues of the data are 1 and 3.</summary>
    [Fact]
    public Task Semidefinite() => Snapshot.Of(3, """
        Matrix<double> data = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2]);
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(2);
        [Variable] public double Shift;
        [Minimize] public double Cost() => Shift;
        [Constraint] public bool Dominates() => IsPsd(Shift * identity - data);
        """);

    /// <summary>The smallest eigenvalue of [[x, 1], [1, 4 − x]] is greatest at x = 2.</summary>
    [Fact]
    public Task SmallestEigenvalue() => Snapshot.Of(1, """
        Matrix<double> data = Matrix<double>.Build.DenseOfRowArrays([0, 1], [1, 4]);
        Matrix<double> shift = Matrix<double>.Build.DenseOfRowArrays([1, 0], [0, -1]);
        [Variable] public double X;
        [Maximize] public double Margin() => MinEigenvalue(data + X * shift);
        """);

    /// <summary>The proof takes a sign from the constraint and one from the data. All rests on a bound.</summary>
    [Fact]
    public Task DomainAndConditionOnData() => Snapshot.Of(2 * 1 * 9, """
        double price = 2;
        [Variable(Block = 1, Lower = 3)] public double X;
        [Variable(Block = 2)] public double Y;
        [Minimize] public double Cost() => price * Y * Square(X);
        [Constraint] public bool Floor() => Y >= 1;
        """);
}
