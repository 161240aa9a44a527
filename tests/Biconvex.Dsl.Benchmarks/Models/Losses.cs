namespace Biconvex.Dsl.Benchmarks;

[BiconvexModel]
internal sealed partial class Topics(Matrix<double> counts, Matrix<double> w, Matrix<double> h)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = w.Clone();
    [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = h.Clone();

    [Minimize] public double Loss() => Sum(KlDivergence(counts, W * H));
}

[BiconvexModel]
internal sealed partial class Votes(Matrix<double> ayes, Matrix<double> u, Matrix<double> v)
{
    [Variable(Block = 1)] public Matrix<double> U { get; } = u.Clone();
    [Variable(Block = 2)] public Matrix<double> V { get; } = v.Clone();

    [Minimize] public double Loss() => Sum(Softplus(U * V)) - Dot(ayes, U * V) + SumSquares(U) + SumSquares(V);
}

[BiconvexModel]
internal sealed partial class Outliers(Matrix<double> data, Matrix<double> u, Matrix<double> v, double delta)
{
    [Variable(Block = 1)] public Matrix<double> U { get; } = u.Clone();
    [Variable(Block = 2)] public Matrix<double> V { get; } = v.Clone();

    [Minimize] public double Loss() => Sum(Huber(U * V - data, delta)) + SumSquares(U) + SumSquares(V);
}

[BiconvexModel]
internal sealed partial class AbsoluteFit(Matrix<double> data, int rank)
{
    [Variable(Block = 1)] public Matrix<double> U { get; } = Matrix<double>.Build.Dense(data.RowCount, rank);
    [Variable(Block = 2)] public Matrix<double> V { get; } = Matrix<double>.Build.Dense(rank, data.ColumnCount);

    [Minimize] public double Loss() => SumAbs(data - U * V);
}

[BiconvexModel]
internal sealed partial class ThreeWay(double[,,] cube, Matrix<double> a, Matrix<double> b, Matrix<double> c)
{
    [Variable(Block = 1)] public double[,] A { get; } = a.ToArray();
    [Variable(Block = 2)] public double[,] B { get; } = b.ToArray();
    [Variable(Block = 3)] public double[,] C { get; } = c.ToArray();

    [Minimize]
    public double Loss()
    {
        var loss = 0.0;
        for (var i = 0; i < A.GetLength(0); i++)
        {
            for (var j = 0; j < B.GetLength(0); j++)
            {
                for (var k = 0; k < C.GetLength(0); k++)
                {
                    var miss = cube[i, j, k];
                    for (var r = 0; r < A.GetLength(1); r++)
                        miss -= A[i, r] * B[j, r] * C[k, r];
                    loss += miss * miss;
                }
            }
        }
        return loss;
    }
}

[BiconvexModel]
internal sealed partial class Deconvolution(Vector<double> heard, Vector<double> source, Vector<double> echo)
{
    [Variable(Block = 1, Lower = 0)] public Vector<double> Source { get; } = source.Clone();
    [Variable(Block = 2, Lower = 0)] public Vector<double> Echo { get; } = echo.Clone();

    [Minimize] public double Loss() => SumSquares(heard - Convolve(Source, Echo)) + Sum(Source) + SumSquares(Echo);
}
