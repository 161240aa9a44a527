namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>Each structure that is recognised, and goes to a kernel or loses its loop.</summary>
public class StructureSnapshots
{
    /// <summary>The best rank-one fit leaves the smaller singular value, 1.</summary>
    [Fact]
    public Task Factorisation() => Snapshot.Of(1, """
        Matrix<double> data = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2]);
        [Variable(Block = 1, Lower = 0)] public Matrix<double> W = Matrix<double>.Build.Dense(2, 1);
        [Variable(Block = 2, Lower = 0)] public Matrix<double> H = Matrix<double>.Build.Dense(1, 2);
        [Minimize] public double Error() => SumSquares(data - W * H);
        """, isWhole: true);

    /// <summary>With one entry of four unobserved, a rank-one fit is exact.</summary>
    [Fact]
    public Task MaskedFactorisation() => Snapshot.Of(0, """
        Matrix<double> data = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2]);
        Matrix<double> mask = Matrix<double>.Build.DenseOfRowArrays([1, 1], [1, 0]);
        [Variable(Block = 1, Lower = 0)] public Matrix<double> W = Matrix<double>.Build.Dense(2, 1);
        [Variable(Block = 2, Lower = 0)] public Matrix<double> H = Matrix<double>.Build.Dense(1, 2);
        [Minimize] public double Error() => SumSquares(mask.PointwiseMultiply(data - W * H));
        """);

    /// <summary>The same fit as a sum over columns.</summary>
    [Fact]
    public Task FactorisationByColumns() => Snapshot.Of(1, """
        Matrix<double> data = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2]);
        [Variable(Block = 1, Lower = 0)] public Matrix<double> W = Matrix<double>.Build.Dense(2, 1);
        [Variable(Block = 2, Lower = 0)] public Matrix<double> H = Matrix<double>.Build.Dense(1, 2);
        [Minimize]
        public double Error() => Enumerable.Range(0, 2).Sum(j => SumSquares(data.Column(j) - W * H.Column(j)));
        """);

    /// <summary>One cell is rated 1 and 3 at weight 2, so the fit is 2 and each miss costs 2.</summary>
    [Fact]
    public Task ObservedEntries() => Snapshot.Of(4, """
        (int User, int Film, double Stars, double Trust)[] ratings = [(0, 0, 1, 2), (0, 0, 3, 2)];
        [Variable(Block = 1)] public Matrix<double> U = Matrix<double>.Build.Dense(1, 2);
        [Variable(Block = 2)] public Matrix<double> V = Matrix<double>.Build.Dense(1, 2);
        [Variable(Block = 1)] public double[] Bias = new double[1];
        [Minimize]
        public double Loss() =>
            ratings.Sum(r => r.Trust * Square(U.Row(r.User) * V.Row(r.Film) + Bias[r.User] - r.Stars));
        """);

    /// <summary>Two points at 0 and 2 belong wholly to one centre, which goes to 1.</summary>
    [Fact]
    public Task DistancesToCentres() => Snapshot.Of(2, """
        Matrix<double> points = Matrix<double>.Build.DenseOfRowArrays([0], [2]);
        [Variable(Block = 1, Lower = 1)] public double[] Share = new double[2];
        [Variable(Block = 2)] public Vector<double> Centre = Vector<double>.Build.Dense(1);
        [Minimize]
        public double Spread() => Enumerable.Range(0, 2).Sum(i => Share[i] * SumSquares(points.Row(i) - Centre));
        """);

    /// <summary>Each factor rests on its bound.</summary>
    [Fact]
    public Task LoopAsDotProduct() => Snapshot.Of(2 * 1 * 3, """
        [Variable(Block = 1, Lower = 1)] public double[] X = new double[2];
        [Variable(Block = 2, Lower = 3)] public double[] Y = new double[2];
        [Minimize]
        public double Cost()
        {
            var cost = 0.0;
            for (var i = 0; i < X.Length; i++)
                cost += X[i] * Y[i];
            return cost;
        }
        """);

    /// <summary>Each of the six entries rests on its bound of 2.</summary>
    [Fact]
    public Task NestAsSumOfSquares() => Snapshot.Of(6 * 4, """
        [Variable(Lower = 2)] public double[,] X = new double[2, 3];
        [Minimize]
        public double Energy()
        {
            var energy = 0.0;
            for (var i = 0; i < 2; i++)
                for (var j = 0; j < 3; j++)
                    energy += X[i, j] * X[i, j];
            return energy;
        }
        """);

    /// <summary>The corner (3, 4) is nearest to the origin.</summary>
    [Fact]
    public Task RootOfSquaresAsNorm() => Snapshot.Of(5, """
        [Variable(Lower = 3)] public double X;
        [Variable(Lower = 4)] public double Y;
        [Minimize] public double Distance() => Math.Sqrt(X * X + Y * Y);
        """);

    /// <summary>One cell is won once in two votes, so its score is 0 and each vote costs log 2.</summary>
    [Fact]
    public Task LogisticLossInTwoSums() => Snapshot.Of(2 * Math.Log(2), """
        Matrix<double> wins = Matrix<double>.Build.Dense(1, 1, 1);
        [Variable(Block = 1)] public Matrix<double> U = Matrix<double>.Build.Dense(1, 1);
        [Variable(Block = 2)] public Matrix<double> V = Matrix<double>.Build.Dense(1, 1);
        [Minimize] public double Loss() => 2 * Sum(Softplus(U * V)) - Dot(wins, U * V);
        """, isWhole: true);

    /// <summary>The cube is one product, so the fit is exact.</summary>
    [Fact]
    public Task ThreeFactorsUnderAHuberLoss() => Snapshot.Of(0, """
        double[,,] cube = { { { 1, 2 }, { 3, 6 } } };
        [Variable(Block = 1)] public double[,] A = new double[1, 1];
        [Variable(Block = 2)] public double[,] B = new double[2, 1];
        [Variable(Block = 3)] public double[,] C = new double[2, 1];
        [Minimize]
        public double Loss() => (
            from j in Enumerable.Range(0, 2)
            from k in Enumerable.Range(0, 2)
            select Huber(Enumerable.Range(0, 1).Sum(r => A[0, r] * B[j, r] * C[k, r]) - cube[0, j, k], 1)).Sum();
        """);

    /// <summary>The best rank-one fit leaves the smaller singular value, 1.</summary>
    [Fact]
    public Task FrobeniusNorm() => Snapshot.Of(1, """
        Matrix<double> data = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2]);
        [Variable(Block = 1)] public Matrix<double> W = Matrix<double>.Build.Dense(2, 1);
        [Variable(Block = 2)] public Matrix<double> H = Matrix<double>.Build.Dense(1, 2);
        [Minimize] public double Error() => (data - W * H).FrobeniusNorm();
        """);
}
