namespace Biconvex.Dsl.Tests.Evaluation;

/// <summary>One factorisation in many wordings.</summary>
public abstract class Factors(Matrix<double> data)
{
    public const int Rank = 3;

    public Matrix<double> A { get; } = data;

    /// <summary>Zero for about a third of the entries.</summary>
    public Matrix<double> Mask { get; } =
        Draw.Matrix(data.RowCount, data.ColumnCount, seed: 9, -0.5).PointwiseMaximum(0);
}

[BiconvexModel]
public partial class PlainFit(Matrix<double> data, int rank = Factors.Rank)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Draw.Matrix(data.RowCount, rank, 1);
    [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Draw.Matrix(rank, data.ColumnCount, 2);

    [Minimize] public double Loss() => SumSquares(data - W * H);
}

[BiconvexModel]
public partial class NormFit(Matrix<double> data) : Factors(data)
{
    [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Matrix(data.RowCount, Rank, 1);
    [Variable(Block = 2)] public Matrix<double> V { get; } = Draw.Matrix(data.ColumnCount, Rank, 2);

    [Minimize]
    public double Loss()
    {
        var transposed = V.TransposeAndMultiply(U);
        var residual = transposed.Transpose() - A;
        var norm = residual.FrobeniusNorm();
        return 0.5 * norm * norm + Math.Pow(U.FrobeniusNorm(), 2) + SumSquares(V);
    }
}

[BiconvexModel]
public partial class OuterFit(Matrix<double> data) : Factors(data)
{
    [Variable(Block = 1)] public Vector<double> U { get; } = Draw.Vector(data.RowCount, 1);
    [Variable(Block = 2)] public Vector<double> V { get; } = Draw.Vector(data.ColumnCount, 2);

    [Minimize] public double Loss() => Sum(Square(-A + U.OuterProduct(V)));
}

[BiconvexModel]
public partial class ThreeFactorFit(Matrix<double> data) : Factors(data)
{
    [Variable(Block = 1)] public Matrix<double> U { get; } = Draw.Matrix(data.RowCount, Rank, 1);
    [Variable(Block = 2)] public Matrix<double> S { get; } = Draw.Matrix(Rank, 2, 2);
    [Variable(Block = 3)] public Matrix<double> V { get; } = Draw.Matrix(2, data.ColumnCount, 3);

    [Minimize] public double Loss() => SumSquares(A - U * S * V);
}

[BiconvexModel]
public partial class IndexedFit(Matrix<double> data) : Factors(data)
{
    [Variable(Block = 1, Lower = 0)] public double[,] W { get; } = Draw.Matrix(data.RowCount, Rank, 1).ToArray();
    [Variable(Block = 2, Lower = 0)] public double[,] H { get; } = Draw.Matrix(Rank, data.ColumnCount, 2).ToArray();

    [Minimize]
    public double Loss()
    {
        var loss = 0.0;
        for (var i = 0; i < A.RowCount; i++)
        {
            for (var j = 0; j < A.ColumnCount; j++)
            {
                var miss = A[i, j];
                for (var k = 0; k < Rank; k++)
                    miss -= W[i, k] * H[k, j];
                loss += miss * miss / 2;
            }
        }
        return loss;
    }
}

[BiconvexModel]
public partial class ColumnwiseFit(Matrix<double> data) : Factors(data)
{
    [Variable(Block = 1)] public Matrix<double> W { get; } = Draw.Matrix(data.RowCount, Rank, 1);
    [Variable(Block = 2)] public Matrix<double> H { get; } = Draw.Matrix(Rank, data.ColumnCount, 2);

    [Minimize]
    public double Loss() => Enumerable.Range(0, A.ColumnCount).Sum(j => SumSquares(A.Column(j) - W * H.Column(j)));
}

[BiconvexModel]
public partial class MaskedFit(Matrix<double> data) : Factors(data)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Draw.Matrix(data.RowCount, Rank, 1);
    [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Draw.Matrix(Rank, data.ColumnCount, 2);

    [Minimize] public double Loss() => SumSquares(Mask.PointwiseMultiply(A - W * H)) + 0.01 * (Sum(W) + SumSquares(H));
}

[BiconvexModel]
public partial class SkippingFit(Matrix<double> data) : Factors(data)
{
    [Variable(Block = 1)] public Matrix<double> W { get; } = Draw.Matrix(data.RowCount, Rank, 1);
    [Variable(Block = 2)] public Matrix<double> H { get; } = Draw.Matrix(Rank, data.ColumnCount, 2);

    [Maximize]
    public double Loss()
    {
        var product = W * H;
        var score = -0.1 * (SumSquares(W) + SumSquares(H));
        for (var i = 0; i < A.RowCount; i++)
        {
            if (i == A.RowCount - 1)
                break;
            for (var j = 0; j < A.ColumnCount; j++)
            {
                if (Mask[i, j] == 0)
                    continue;
                score -= Square((product[i, j] - A[i, j]) / (1 + Mask[i, j]));
            }
        }
        return score;
    }
}

[BiconvexModel]
public partial class BiasedRatings(Matrix<double> data) : Factors(data)
{
    [Variable(Block = 1)] public double Mean { get; set; } = 0.2;
    [Variable(Block = 1)] public double[,] Taste { get; } = Draw.Matrix(data.RowCount + 1, Rank, 1).ToArray();
    [Variable(Block = 1)] public double[] Leniency { get; } = Draw.Vector(data.RowCount + 1, 3).ToArray();
    [Variable(Block = 2)] public double[,] Trait { get; } = Draw.Matrix(data.ColumnCount, Rank, 2).ToArray();
    [Variable(Block = 2)] public double[] Appeal { get; } = Draw.Vector(data.ColumnCount, 4).ToArray();

    public double Ridge { get; set; } = 0.05;

    public double Predict(int user, int item) =>
        Mean + Leniency[user] + Appeal[item] + Enumerable.Range(0, Rank).Sum(k => Taste[user, k] * Trait[item, k]);

    [Minimize]
    public double Loss()
    {
        var loss = Ridge * (SumSquares(Leniency) + SumSquares(Appeal));
        foreach (var (user, item, weight) in Mask.EnumerateIndexed().Where(entry => entry.Item3 > 0))
        {
            var miss = A[user, item] - Predict(user, item);
            loss += weight * miss * miss;
        }
        foreach (var value in Taste)
            loss += Ridge * value * value;
        foreach (var value in Trait)
            loss += Ridge * value * value;
        return loss;
    }
}

/// <summary>The dot products differ in length, and the first is empty with an index out of range.</summary>
[BiconvexModel]
public partial class RaggedFit(Matrix<double> data) : Factors(data)
{
    private readonly int[] _order = [2, 0, 1];

    [Variable(Block = 1)] public double[,] U { get; } = Draw.Matrix(Rank, Rank, 1).ToArray();
    [Variable(Block = 2)] public double[] V { get; } = Draw.Vector(Rank, 2).ToArray();

    [Minimize]
    public double Loss()
    {
        var loss = 0.0;
        for (var i = 0; i <= Rank; i++)
        {
            var sum = 0.0;
            for (var k = 0; k < i; k++)
                sum += U[_order[i - 1], k] * V[k];
            for (var k = 0; k < i; k++)
                loss += A[i - 1, 0] * Square(V[k] - U[k, i - 1]);
            loss += Square(sum - A[i, 1]);
        }
        return loss;
    }
}

[BiconvexModel]
public partial class WeightedClusters(Matrix<double> data) : Factors(data)
{
    [Variable(Block = 1, Lower = 0)]
    public Matrix<double> Shares { get; } = Draw.Matrix(data.RowCount, Rank, 1).NormalizeRows(1);
    [Variable(Block = 2)] public Matrix<double> Centres { get; } = Draw.Matrix(Rank, data.ColumnCount, 2);

    [Minimize]
    public double Loss() => Enumerable.Range(0, Rank).Sum(k => Enumerable.Range(0, A.RowCount).Sum(i =>
        (1 + Mask[i, 0]) * Math.Pow((Centres.Row(k) - A.Row(i)).L2Norm(), 2) * Shares[i, k] / 2));

    [Constraint] public bool Whole() => Equal(Shares.RowSums(), 1);
}
