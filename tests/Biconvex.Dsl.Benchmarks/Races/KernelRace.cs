using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Benchmarks;

/// <summary>The three products of a factorisation A ≈ W H, on tall, wide and odd shapes.</summary>
internal static class KernelRace
{
    public static void Run()
    {
        foreach (var (rows, columns, rank) in new[]
        {
            (1797, 64, 16),
            (10_000, 784, 32),
            (784, 10_000, 32),
            (1001, 333, 21),
        })
        {
            var peer = Processes.Python("products", [rows, columns, rank]);
            var theirs =
                new Queue<double>(peer.GetProperty("seconds").EnumerateArray().Select(seconds => seconds.GetDouble()));
            StridedMatrix a = Draw(rows, columns), w = Draw(rows, rank), h = Draw(rank, columns);
            foreach (var (name, left, right) in new[]
            {
                ("A Hᵀ", a, h.Transpose()),
                ("Wᵀ A", w.Transpose(), a),
                ("W H", w, h),
            })
            {
                var product = Draw(left.Rows, right.Columns);
                var flops = 2.0 * rows * columns * rank;
                double Seconds(int threads) =>
                    Measure.Best(() => DenseProduct.Set(product, left, right, threads), runs: (int)(10 + 4e9 / flops));
                var one = Seconds(1);
                var theirOne = theirs.Dequeue();
                var onAll = theirs.Dequeue() / Seconds(Environment.ProcessorCount);
                Measure.Report(
                    $"{name}, {rows}×{columns}, rank {rank}",
                    one,
                    peer.GetProperty("peer").GetString()!,
                    theirOne,
                    $"{flops / one / 1e9:F0} GFLOP/s; {onAll:F2} on all cores");
            }
        }
    }

    private static StridedMatrix Draw(int rows, int columns) =>
        new(Datasets.Uniform(rows, columns, new(1)).AsColumnMajorArray(), 0, rows, columns, 1, rows);
}
