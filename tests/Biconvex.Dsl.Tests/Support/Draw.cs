namespace Biconvex.Dsl.Tests;

/// <summary>Zeros for variables, and seeded uniform data.</summary>
internal static class Draw
{
    public static Vector<double> Zeros(int count) => Vector<double>.Build.Dense(count);

    public static Matrix<double> Zeros(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns);

    public static Matrix<double> Matrix(int rows, int columns, int seed, double low = 0, double high = 1)
    {
        var random = new Random(seed);
        return Matrix<double>.Build.Dense(rows, columns, (_, _) => low + (high - low) * random.NextDouble());
    }

    public static Vector<double> Vector(int count, int seed, double low = 0, double high = 1) =>
        Matrix(count, 1, seed, low, high).Column(0);
}
