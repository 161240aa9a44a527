using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Biconvex.Dsl.Kernels;

/// <summary>Memory that a thread keeps for one kind of kernel: pinned, aligned to a cache line, and holding anything.</summary>
/// <typeparam name="TOwner">The kernel, so that one which calls another does not share with it.</typeparam>
internal static unsafe class Scratchpad<TOwner>
    where TOwner : struct, allows ref struct
{
    private const int Line = 8;

    [ThreadStatic]
    private static double[]? _items;

    /// <summary>Column by column; valid until this thread asks again.</summary>
    [MethodImpl(Simd.Hot)]
    public static Grid Grid(int rows, int columns)
    {
        var length = checked(rows * columns + Line);
        if (_items is null || _items.Length < length)
            _items = GC.AllocateUninitializedArray<double>(length, pinned: true);
        var address = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_items));
        return new(_items, (int)(-address / sizeof(double) & (Line - 1)), rows, columns, 1, rows);
    }

    /// <summary>Valid until this thread asks again.</summary>
    [MethodImpl(Simd.Inline)]
    public static double* Numbers(int count) => (double*)Unsafe.AsPointer(ref Grid(Math.Max(1, count), 1).GetPinnableReference());
}
