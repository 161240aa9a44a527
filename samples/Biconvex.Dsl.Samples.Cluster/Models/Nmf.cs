using System.Globalization;
using System.IO.Compression;

namespace Biconvex.Dsl.Samples.Cluster;

[BiconvexModel]
internal sealed partial class Nmf(Matrix<double> data, int rank)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Matrix<double>.Build.Dense(data.RowCount, rank);

    [Variable(Block = 2, Lower = 0)]
    public Matrix<double> H { get; } = Matrix<double>.Build.Dense(rank, data.ColumnCount);

    [Minimize] public double Error() => SumSquares(data - W * H);
}

/// <summary>
/// Reads a range of Fashion-MNIST's training images. The argument is how many there are in all shards.
/// </summary>
internal sealed class ImageShards : IShardSource<Nmf>
{
    /// <summary>From Debian's dataset-fashion-mnist.</summary>
    public const string Path = "/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz";

    private const int HeaderBytes = 16, Pixels = 784, Rank = 32;

    public Nmf Create(Shard shard)
    {
        var images = int.Parse(shard.Argument, CultureInfo.InvariantCulture);
        var first = images * shard.Index / shard.Count;
        var end = images * (shard.Index + 1) / shard.Count;
        using var stream = new BufferedStream(new GZipStream(File.OpenRead(Path), CompressionMode.Decompress));
        var pixels = new byte[Pixels];
        var data = Matrix<double>.Build.Dense(end - first, Pixels);
        stream.ReadExactly(pixels, 0, HeaderBytes);
        for (var image = 0; image < end; image++)
        {
            stream.ReadExactly(pixels);
            for (var pixel = 0; pixel < Pixels && image >= first; pixel++)
                data.At(image - first, pixel, pixels[pixel] / 255.0);
        }
        return new(data, Rank);
    }
}
