using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Makes arrays that may be large. On Linux it asks for huge pages for them, as NumPy does: the first touch of so many
/// small pages costs about twenty passes over the array.
/// </summary>
internal static unsafe partial class LargeArrays
{
    private const int HugePageBytes = 2 << 20;

    /// <summary>MADV_HUGEPAGE of sys/mman.h.</summary>
    private const int HugePageAdvice = 14;

    private static bool _isRefused =
        !OperatingSystem.IsLinux() || (AppContext.TryGetSwitch("Biconvex.Dsl.HugePages", out var isOn) && !isOn);

    public static T[] Zeros<T>(int length)
        where T : unmanaged => Advised(new T[length]);

    /// <summary>Its entries may be anything.</summary>
    public static T[] Blank<T>(int length)
        where T : unmanaged => Advised(GC.AllocateUninitializedArray<T>(length));

    public static T[] Copy<T>(ReadOnlySpan<T> items)
        where T : unmanaged
    {
        var copy = Blank<T>(items.Length);
        items.CopyTo(copy);
        return copy;
    }

    /// <summary>For an array that has just been made, and so has yet to be given its pages.</summary>
    public static T[] Advised<T>(T[] array)
    {
        if ((long)array.Length * Unsafe.SizeOf<T>() >= HugePageBytes && !_isRefused)
            Advise(array, (nuint)array.Length * (nuint)Unsafe.SizeOf<T>());
        return array;
    }

    private static void Advise(Array array, nuint bytes)
    {
        fixed (byte* first = &MemoryMarshal.GetArrayDataReference(array))
        {
            var lead = (nuint)first % (nuint)Environment.SystemPageSize;
            try
            {
                _isRefused = MemoryAdvise(first - lead, lead + bytes, HugePageAdvice) != 0;
            }
            catch (TypeLoadException)
            {
                // There is no such library or function.
                _isRefused = true;
            }
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static partial int MemoryAdvise(byte* start, nuint bytes, int advice);
}
