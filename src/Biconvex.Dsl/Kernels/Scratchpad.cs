using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Kernels;

/// <summary>Memory that a thread keeps for one kind of kernel: pinned, aligned to a cache line, and holding anything.</summary>
/// <typeparam name="TOwner">The kernel, so that one which calls another does not share with it.</typeparam>
internal static unsafe class Scratchpad<TOwner>
    where TOwner : struct, allows ref struct
{
    [ThreadStatic]
    private static Grid _memory;

    /// <summary>Column by column; valid until this thread asks again.</summary>
    [MethodImpl(Simd.Hot)]
    public static Grid Grid(int rows, int columns)
    {
        ref var memory = ref _memory;
        if (memory.Rows <= checked(rows * columns))
            memory = Kernels.Grid.Aligned(rows * columns + 1, 1);
        return new(memory.Items, memory.Offset, rows, columns, 1, rows);
    }

    /// <summary>Valid until this thread asks again.</summary>
    [MethodImpl(Simd.Inline)]
    public static double* Numbers(int count) => (double*)Unsafe.AsPointer(ref Grid(count, 1).GetPinnableReference());
}
