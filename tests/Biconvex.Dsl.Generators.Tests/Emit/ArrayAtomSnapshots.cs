namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>Atoms of whole arrays, block matrices, and the forms that the proof rewrites.</summary>
public class ArrayAtomSnapshots
{
    /// <summary>It is 1 / p + 3p − 1 − 2 log p, which is least at p = 1.</summary>
    [Fact]
    public Task Definite() => Snapshot.Of(3, """
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(2);
        double[] v = [1, 0];
        [Variable] public double P;
        [Minimize] public double Cost() => MatrixFraction(v, P * identity) + 3 * P - 1 - LogDet(P * identity);
        """);

    /// <summary>Both means are largest where the entries are equal.</summary>
    [Fact]
    public Task Means() => Snapshot.Of(3, """
        [Variable(Lower = 0)] public double[] X = new double[2];
        [Maximize] public double Utility() => GeoMean(X) + HarmonicMean(X) + Math.Cbrt(X.Sum() / 2);
        [Constraint] public bool Budget() => X.Sum() <= 2;
        """);

    /// <summary>All is on its bound, and the singular values are 2 and 0.</summary>
    [Fact]
    public Task WithParameters() => Snapshot.Of(2 + 2 + 2 + 3 - 1, """
        double p = 2;
        [Variable(Lower = 1)] public Matrix<double> M = Matrix<double>.Build.Dense(2, 2);
        [Minimize] public double Size() => NuclearNorm(M) + SpectralNorm(M) + NormP(M, p) + SumLargest(M, 3) - SumSmallest(M, 1);
        """);

    /// <summary>[t − x², 1; 1, 1] is semidefinite from t = 1 + x² on.</summary>
    [Fact]
    public Task BlocksWithAGramMatrix() => Snapshot.Of(2, """
        Matrix<double> one = Matrix<double>.Build.DenseIdentity(1);
        [Variable(Lower = 1)] public Matrix<double> X = Matrix<double>.Build.Dense(1, 1);
        [Variable] public double T;
        [Minimize] public double Cost() => T;
        [Constraint] public bool Cone() => IsPsd(Blocks([[T * one - X.Transpose() * X, one], [one, one]]));
        """);

    /// <summary>Three entries of one factor meet all four of the other.</summary>
    [Fact]
    public Task KroneckerProductOfATriangle() => Snapshot.Of(12, """
        [Variable(Block = 1, Lower = 1)] public Matrix<double> A = Matrix<double>.Build.Dense(2, 2);
        [Variable(Block = 2, Lower = 1)] public Matrix<double> B = Matrix<double>.Build.Dense(2, 2);
        [Minimize] public double Total() => Sum(A.LowerTriangle().KroneckerProduct(B));
        """);

    /// <summary>1 / spare + spare is least at a spare rate of 1.</summary>
    [Fact]
    public Task SignFromABoundThatIsData() => Snapshot.Of(5, """
        double load = 3;
        [Variable] public double Rate;
        [Minimize] public double Cost() => 1 / (Rate - load) + Rate;
        [Constraint] public bool Stable() => Rate - load >= 0.1;
        """);

    /// <summary>The perspective is 4 / s + s, and the Gram matrix sums to 2².</summary>
    [Fact]
    public Task PerspectiveAndGramSum() => Snapshot.Of(8, """
        [Variable(Lower = 0.1)] public double S;
        [Variable(Lower = 1)] public Matrix<double> U = Matrix<double>.Build.Dense(2, 1);
        [Minimize] public double Cost() => S * (1 + Square(2 / S)) + Sum(U * U.Transpose());
        """);

    /// <summary>The second entry takes what the first cannot.</summary>
    [Fact]
    public Task EqualsAndForAll() => Snapshot.Of(2 + 2 * 1, """
        Matrix<double> a = Matrix<double>.Build.Dense(1, 2, 1);
        Vector<double> b = Vector<double>.Build.Dense(1, 3);
        [Variable] public Vector<double> V = Vector<double>.Build.Dense(2);
        [Minimize] public double Cost() => V[0] + 2 * V[1];
        [Constraint] public bool Rows() => (a * V).Equals(b) && V.ForAll(v => v <= 2);
        """);
}
