using Biconvex.Dsl;
using MathNet.Numerics.LinearAlgebra;
using static Biconvex.Dsl.Atoms;

namespace ReleasedModels;

/// <summary>
/// The variables and data of models that are only evaluated and differentiated, and so may mix steps freely.
/// Between them they make the generator call as much of the runtime as it can.
/// </summary>
public abstract class Exercise
{
    protected const int Rows = 11, Columns = 9, Rank = 3;

    private readonly Random _random = new(1);

    protected Exercise()
    {
        A = Draw(Rows, Rank);
        B = Draw(Rank, Columns);
        V = Draw(Columns, 1).Column(0);
        P = Draw(Rows, 1).ToColumnMajorArray();
        G = Draw(Columns, Rank).ToArray();
        Data = Draw(Rows, Columns);
        Sparse = Matrix<double>.Build.SparseOfMatrix(Draw(Rows, Columns).Map(entry => entry > 1.2 ? entry : 0));
        Table = Draw(Rows, Columns).ToArray();
    }

    [Variable(Block = 1)] public Matrix<double> A { get; }
    [Variable(Block = 1)] public double[] P { get; }
    [Variable(Block = 2)] public Matrix<double> B { get; }
    [Variable(Block = 2)] public double[,] G { get; }
    [Variable(Block = 3)] public Vector<double> V { get; }
    [Variable(Block = 3)] public double S { get; set; } = 0.8;

    protected Matrix<double> Data { get; }

    protected Matrix<double> Sparse { get; }

    protected double[,] Table { get; }

    protected double Power { get; } = 2.5;

    private Matrix<double> Draw(int rows, int columns) =>
        Matrix<double>.Build.Dense(rows, columns, (_, _) => 0.5 + _random.NextDouble());
}

[BiconvexModel]
public partial class ScalarAtoms : Exercise
{
    [Minimize(AssumeConvex = true)]
    public double Value() =>
        Math.Exp(S * P[0]) + Math.Log(S + P[1]) + Math.Sqrt(S * P[2]) + Math.Pow(S + V[0], Power) + Softplus(S * V[1])
        + XLogX(S + V[2]) + Huber(S - 3 * V[3], 0.5) + KlDivergence(S, V[4]) + QuadOverLin(S - V[5], V[6]) + S / Power;
}

[BiconvexModel]
public partial class VectorAtoms : Exercise
{
    [Minimize(AssumeConvex = true)]
    public double Value()
    {
        var product = A * B;
        return Sum(KlDivergence(Data, product)) + Sum(KlDivergence(product, Data)) + Sum(Softplus(product - Data * S))
            + Sum(XLogX(product)) + Sum(Huber(product - 3, 0.7)) + Sum((-product / Power).PointwiseExp())
            + Sum(product.PointwiseLog()) + Sum(V.PointwiseSqrt()) + Sum(V.PointwisePower(Power))
            + SumSquares(product.RowSums()) + Dot(product.ColumnSums(), V) + LogSumExp(V * S);
    }
}

[BiconvexModel]
public partial class NonsmoothAtoms : Exercise
{
    [Maximize(AssumeConvex = true)]
    public double Value()
    {
        var largest = double.NegativeInfinity;
        foreach (var entry in P)
            largest = Math.Max(largest, entry * S);
        return largest + SumAbs(V - 1) + MaxAbs(A - 1) + Norm2(B * V) + Sum(Pos(V - 1.1)) + Math.Abs(S - P[0])
            + MaxEigenvalue(B.SubMatrix(0, Rank, 1, Rank) * S);
    }
}

[BiconvexModel]
public partial class Products : Exercise
{
    [Minimize(AssumeConvex = true)]
    public double Value() =>
        SumSquares(Data * V) + SumSquares(Sparse * B.Transpose()) + SumSquares(A.Transpose() * Sparse)
        + SumSquares(Convolve(V, A.Column(0))) + SumSquares(Diff(B.Row(1))) + (B * B.Transpose()).Trace()
        + Dot(Data.Row(2), V) + Dot(Data.Column(1), P) + Dot(Data.Diagonal(), V) + SumSquares(Data.Transpose() * A)
        + SumSquares(Sparse.SubMatrix(1, 4, 0, Columns) * V) + Dot(Data.Row(0).SubVector(1, 3), V.SubVector(2, 3));

    [Constraint(AssumeConvex = true)]
    public bool Limits() => A * B <= Data && Equal(B * V, S) && S <= Data.Row(0) && V >= 0;
}

[BiconvexModel]
public partial class Recurrence : Exercise
{
    [Minimize(AssumeConvex = true)]
    public double Value()
    {
        var history = new double[Rows];
        var copy = V.ToArray();
        var state = S;
        for (var t = 0; t < Rows; t++)
        {
            if (t == 2)
                continue;
            state = 0.4 * state * P[t] + Table[t, 0];
            history[t / 2] += state * A[t, 0];
            copy[t % Columns] *= 0.5;
        }
        List<double> kept = [];
        foreach (var entry in history)
            kept.Add(entry * S);
        return SumSquares(history) + SumSquares(copy) + kept.Sum() + history.Length;
    }
}

[BiconvexModel]
public partial class SparseFit : Exercise
{
    [Minimize] public double Value() => SumSquares(Sparse - A * B);
}

[BiconvexModel]
public partial class MaskedFit : Exercise
{
    [Minimize] public double Value() => SumSquares(Sparse.PointwiseMultiply(Data - A * B));
}

[BiconvexModel]
public partial class ColumnwiseFit : Exercise
{
    [Minimize]
    public double Value() => Enumerable.Range(0, Columns).Sum(j => SumSquares(Data.Column(j) - A * B.Column(j)));
}

[BiconvexModel]
public partial class Ratings : Exercise
{
    [Minimize]
    public double Value()
    {
        var loss = 0.0;
        for (var i = 0; i < Rows; i++)
        {
            for (var j = 0; j < Columns; j++)
            {
                var miss = Table[i, j] - P[i] - S;
                for (var k = 0; k < Rank; k++)
                    miss -= A[i, k] * B[k, j];
                loss += Data[i, j] * Square(miss / Power);
            }
        }
        return loss;
    }
}

[BiconvexModel]
public partial class RankOneFit : Exercise
{
    [Minimize] public double Value() => Enumerable.Range(0, Columns).Sum(j => Square(P[j] * V[j] - Table[0, j]));
}

[BiconvexModel]
public partial class Clusters : Exercise
{
    [Minimize(AssumeConvex = true)]
    public double Value() =>
        Enumerable.Range(0, Rank).Sum(k =>
            Enumerable.Range(0, Rows).Sum(i => A[i, k] * SumSquares(B.Row(k) - Data.Row(i))));
}
