using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Ends long work once a solve's time is up or it is cancelled. A loop that may run long calls <see cref="Poll"/>,
/// which throws <see cref="DeadlineException"/>; the solve catches that and reports the best point that it has.
/// The deadline belongs to the thread, because generated code calls checks such as
/// <c>DataConditions.Semidefinite</c> with nothing that could carry one.
/// </summary>
/// <remarks>
/// Work is counted in operations, each about one scalar multiplication or a nanosecond. A rough count will do.
/// Whatever outlives a solve, or is shared by its starts, must be complete before it is stored.
/// </remarks>
internal static class Deadline
{
    /// <summary>An item costs a call or a jump in memory, which takes as long as several multiplications.</summary>
    private const int OperationsPerItem = 8;

    /// <summary>The operations between two looks at the clock: a few milliseconds.</summary>
    private const long LookInterval = 1 << 22;

    /// <summary>
    /// The operations still allowed once the deadline is seen to have passed: some hundredths of a second.
    /// That lets a small model evaluate its start, and a method end its step and keep its multipliers.
    /// </summary>
    private const long Grace = 1 << 26;

    [ThreadStatic]
    private static Func<bool>? _hasPassed;

    [ThreadStatic]
    private static long _untilLook;

    [ThreadStatic]
    private static bool _isOverdue;

    /// <summary>Puts this thread under a deadline until the scope ends.</summary>
    public static Scope Enforce(Func<bool> hasPassed) => new(hasPassed);

    /// <summary>Frees this thread from any deadline until the scope ends.</summary>
    public static Scope Suspend() => new(null);

    /// <summary>Counts a piece of work, and throws if the deadline and its grace are over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Poll(long operations)
    {
        if ((_untilLook -= operations) < 0)
            Look();
    }

    /// <summary>
    /// Polls for so many items that are each handled apart, as the entries of a sparse structure are.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PollItems(long items) => Poll(OperationsPerItem * items);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Look()
    {
        if (_isOverdue)
            throw new DeadlineException();
        _isOverdue = _hasPassed?.Invoke() ?? false;
        _untilLook = _isOverdue ? Grace : LookInterval;
    }

    /// <summary>Puts back the deadline that held before it.</summary>
    public readonly ref struct Scope : IDisposable
    {
        private readonly Func<bool>? _outerHasPassed = _hasPassed;
        private readonly long _outerUntilLook = _untilLook;
        private readonly bool _outerIsOverdue = _isOverdue;

        public Scope(Func<bool>? hasPassed)
        {
            _hasPassed = hasPassed;
            _untilLook = LookInterval;
            _isOverdue = false;
        }

        public void Dispose()
        {
            _hasPassed = _outerHasPassed;
            _untilLook = _outerUntilLook;
            _isOverdue = _outerIsOverdue;
        }
    }
}

/// <summary>Unwinds work that has outlasted its <see cref="Deadline"/>. It never leaves a solve.</summary>
internal sealed class DeadlineException() : OperationCanceledException("The solve ran out of time or was cancelled.");
