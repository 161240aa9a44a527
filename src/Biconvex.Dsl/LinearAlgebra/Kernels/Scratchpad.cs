using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Memory that a thread keeps for one kind of kernel: pinned, aligned to a cache line, and holding anything.
/// </summary>
/// <typeparam name="TOwner">The kernel, so that one which calls another does not share with it.</typeparam>
internal static unsafe class Scratchpad<TOwner>
    where TOwner : struct, allows ref struct
{
    [ThreadStatic]
    private static StridedMatrix _memory;

    /// <summary>Column by column; valid until this thread asks again.</summary>
    [MethodImpl(Simd.Hot)]
    public static StridedMatrix StridedMatrix(int rows, int columns)
    {
        ref var memory = ref _memory;
        if (memory.Rows <= checked(rows * columns))
            memory = LinearAlgebra.StridedMatrix.Aligned(rows * columns + 1, 1);
        return new(memory.Items, memory.Offset, rows, columns, 1, rows);
    }

    /// <summary>Valid until this thread asks again.</summary>
    [MethodImpl(Simd.Inline)]
    public static double* Numbers(int count) =>
        (double*)Unsafe.AsPointer(ref StridedMatrix(count, 1).GetPinnableReference());
}
