namespace Biconvex.Dsl.Tests;

/// <summary>Seeded data, and its slices.</summary>
internal static class Draw
{
    public static Matrix<double> Matrix(int rows, int columns, int seed, double low = 0, double high = 1)
    {
        var random = new Random(seed);
        return Matrix<double>.Build.Dense(rows, columns, (_, _) => low + (high - low) * random.NextDouble());
    }

    public static Vector<double> Vector(int count, int seed, double low = 0, double high = 1) =>
        Matrix(count, 1, seed, low, high).Column(0);

    /// <summary>A product of nonnegative factors, with noise.</summary>
    public static Matrix<double> LowRank(int rows, int columns, int rank, double noise = 0.05) =>
        Matrix(rows, rank, 1).PointwisePower(3) * Matrix(rank, columns, 2).PointwisePower(3)
        + noise * Matrix(rows, columns, 3);

    public static Matrix<double> Of(this Shard shard, Matrix<double> data)
    {
        var first = data.RowCount * shard.Index / shard.Count;
        return data.SubMatrix(first, data.RowCount * (shard.Index + 1) / shard.Count - first, 0, data.ColumnCount);
    }

    public static Vector<double> Of(this Shard shard, Vector<double> data) => shard.Of(data.ToColumnMatrix()).Column(0);

    public static Vector<double> Zeros(int count) => Vector<double>.Build.Dense(count);

    public static Matrix<double> Zeros(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns);
}
