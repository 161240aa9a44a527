using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Has the just-in-time compiler optimise the dense kernels on another core, while a process's first solve is still
/// reading its model. It runs them on a few zeros.
/// </summary>
internal static class Rehearsal
{
    /// <summary>A product of this order has tiles of every height and width.</summary>
    private const int Order = 28;

    private static int _hasBegun;

    public static void Begin(int threads)
    {
        if (Math.Min(threads, Environment.ProcessorCount) > 1
            && RuntimeFeature.IsDynamicCodeCompiled
            && Interlocked.Exchange(ref _hasBegun, 1) == 0)
            new Thread(Run) { IsBackground = true, Name = "Biconvex.Dsl rehearsal" }.UnsafeStart();
    }

    private static void Run()
    {
        var factor = new StridedMatrix(new double[Order * Order], 0, Order, Order, 1, Order);
        var product = new StridedMatrix(new double[Order * Order], 0, Order, Order, 1, Order);
        Entrywise.Copy(factor, product);
        DenseProduct.Set(product, factor.Transpose(), factor);
        DenseProduct.Set(product.RowRange(0, Simd.Count), factor.RowRange(0, Simd.Count), factor);
        Entrywise.Clear(product);
        Entrywise.AreSame(factor, product);
        Vectors.Dot(factor.Span, product.Span);
    }
}
