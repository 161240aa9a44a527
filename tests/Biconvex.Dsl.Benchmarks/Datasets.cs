using System.Globalization;
using System.IO.Compression;

namespace Biconvex.Dsl.Benchmarks;

internal static class Datasets
{
    private const string FashionPath = "/usr/share/datasets/fashion-mnist/t10k-images-idx3-ubyte.gz";

    /// <summary>1797 images of 8×8 pixels from 0 to 16, one a row.</summary>
    public static Matrix<double> Digits() => Matrix<double>.Build.DenseOfRows(
        File.ReadLines(Path.Combine(AppContext.BaseDirectory, "digits.csv"))
            .Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))));

    /// <summary>10,000 images of 28×28 pixels from 0 to 1, one a row.</summary>
    public static Matrix<double> Fashion()
    {
        const int Header = 16, Images = 10_000, Pixels = 28 * 28;
        if (!File.Exists(FashionPath))
            throw new BenchmarkException($"{FashionPath} is missing; {Processes.InstallHint}.");
        using var stream = new GZipStream(File.OpenRead(FashionPath), CompressionMode.Decompress);
        var bytes = new byte[Header + Images * Pixels];
        stream.ReadExactly(bytes);
        return Matrix<double>.Build.Dense(Images, Pixels, (i, j) => bytes[Header + i * Pixels + j] / 255.0);
    }

    public static Matrix<double> Uniform(int rows, int columns, Random random, double low = 0, double high = 1) =>
        Map(Matrix<double>.Build.Dense(rows, columns), _ => low + (high - low) * random.NextDouble());

    /// <summary>
    /// In order and on one thread, unlike Math.NET's own, so that the function may draw random numbers.
    /// </summary>
    public static Matrix<double> Map(Matrix<double> matrix, Func<double, double> function) =>
        Matrix<double>.Build.Dense(
            matrix.RowCount, matrix.ColumnCount, [.. matrix.ToColumnMajorArray().Select(function)]);

    /// <summary>Entries of a random matrix of low rank, at random places.</summary>
    public static Rating[] Ratings(int users, int items, int rank, int count)
    {
        var random = new Random(1);
        var tastes = Uniform(users, rank, random, -1).ToRowArrays();
        var traits = Uniform(items, rank, random, -1).ToRowArrays();
        var ratings = new Rating[count];
        foreach (ref var rating in ratings.AsSpan())
        {
            var user = random.Next(users);
            var item = random.Next(items);
            rating = new(user, item, Dot(tastes[user], traits[item]));
        }
        return ratings;
    }
}
