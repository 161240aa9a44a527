using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>The body of a loop over arrays, written once for a register of entries of any width.</summary>
internal interface IEntryStep
{
    void Run<T>(int at)
        where T : struct, ISimd<T>;
}

/// <summary>The same for a loop that adds up what its body gives.</summary>
internal interface IEntryTerm
{
    T Run<T>(int at)
        where T : struct, ISimd<T>;
}

/// <summary>Runs such a body without the branches that a mix of free and held variables would mispredict.</summary>
internal static class EachEntry
{
    public static void Run<TStep>(Extent range, TStep step)
        where TStep : struct, IEntryStep => Simd.Run(new Loop<TStep>(range, step));

    public static double Sum<TTerm>(Extent range, TTerm term)
        where TTerm : struct, IEntryTerm
    {
        var loop = new Summation<TTerm>(range, term);
        Simd.Run(ref loop, 0);
        return loop.Total;
    }

    [MethodImpl(Simd.Inline)]
    public static T Read<T>(this double[] array, int at)
        where T : struct, ISimd<T> => Unsafe.ReadUnaligned<T>(ref First<T>(array, at));

    [MethodImpl(Simd.Inline)]
    public static void Write<T>(this double[] array, int at, T value)
        where T : struct, ISimd<T> => Unsafe.WriteUnaligned(ref First<T>(array, at), value);

    [MethodImpl(Simd.Inline)]
    private static ref byte First<T>(double[] array, int at)
        where T : struct, ISimd<T> =>
        ref Unsafe.As<double, byte>(ref MemoryMarshal.GetReference(array.AsSpan(at, T.Count)));

    private readonly struct Loop<TStep>(Extent range, TStep step) : IKernel
        where TStep : struct, IEntryStep
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var body = step;
            var at = range.Start;
            for (; at + T.Count <= range.End; at += T.Count)
                body.Run<T>(at);
            for (; at < range.End; at++)
                body.Run<SimdScalar>(at);
        }
    }

    private struct Summation<TTerm>(Extent range, TTerm term) : IKernel
        where TTerm : struct, IEntryTerm
    {
        public double Total { get; private set; }

        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var body = term;
            var sums = default(T);
            var at = range.Start;
            for (; at + T.Count <= range.End; at += T.Count)
                sums += body.Run<T>(at);
            var total = sums.Sum();
            for (; at < range.End; at++)
                total += body.Run<SimdScalar>(at).Sum();
            Total = total;
        }
    }
}
