using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// Shares a kernel's parts between the calling thread and any helpers that are free, within a microsecond or so. The
/// caller never waits for a helper to arrive, only for a part that one has begun, so a busy machine slows it and cannot
/// stop it. A kernel is split by its size alone, which makes its result the same for any number of threads.
/// </summary>
internal static unsafe class WorkerPool
{
    /// <summary>The multiplications that make a part worth handing over: a few microseconds.</summary>
    private const long PartWork = 200_000;

    private const int MaxHelpers = 31;

    private static readonly Helper?[] Helpers = new Helper?[Math.Min(Environment.ProcessorCount - 1, MaxHelpers)];

    /// <summary>Into how many parts to split so many multiplications.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Parts(long work, int most) => (int)Math.Max(1, Math.Min(work / PartWork, Math.Min(most, 64)));

    /// <summary>A part's share of so many items, in whole steps but for the end.</summary>
    [MethodImpl(Simd.Inline)]
    public static (int Start, int Count) Share(int part, int parts, int items, int step = 1)
    {
        long steps = (items + step - 1) / step;
        var start = (int)(steps * part / parts) * step;
        return (start, (int)Math.Min(items, steps * (part + 1) / parts * step) - start);
    }

    [MethodImpl(Simd.Hot)]
    public static void Run<TKernel>(TKernel kernel, int parts, int threads)
        where TKernel : struct, IKernel, allows ref struct
    {
        if (parts > 1 && threads > 1)
        {
            var job = new Job
            {
                Kernel = Unsafe.AsPointer(ref kernel),
                Run = &RunPart<TKernel>,
                Unclaimed = parts - 1,
                Back = parts,
            };
            Lead(&job, Math.Min(parts, threads) - 1);
            return;
        }
        for (var part = 0; part < parts; part++)
            Simd.Run(ref kernel, part);
    }

    [MethodImpl(Simd.Hot)]
    private static void RunPart<TKernel>(void* kernel, int part)
        where TKernel : struct, IKernel, allows ref struct => Simd.Run(ref Unsafe.AsRef<TKernel>(kernel), part);

    /// <summary>
    /// The caller works from the front and helpers from the back, so each tends to meet the memory that it met last
    /// time. The front part is always the caller's, because only its thread has a <see cref="Deadline"/>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static void Lead(Job* job, int wanted)
    {
        var hired = 0U;
        ExceptionDispatchInfo? fault = null;
        try
        {
            for (var i = 0; i < Helpers.Length && wanted > 0; i++)
            {
                if ((Helpers[i] ?? Recruit(i)).TryHire(job))
                {
                    hired = hired | 1U << i;
                    wanted = wanted - 1;
                }
            }
            for (var part = 0; part == 0 || Interlocked.Decrement(ref job->Unclaimed) >= 0; part++)
                job->Run(job->Kernel, part);
        }
        finally
        {
            // If a part threw, as at a deadline, the helpers are to begin no more.
            Volatile.Write(ref job->Unclaimed, 0);

            // The job lives on this stack, so no helper may hold it when this method ends.
            for (var i = 0; hired >> i != 0; i++)
            {
                if ((hired >> i & 1) != 0)
                    fault = Helpers[i]!.Dismiss() ?? fault;
            }
        }
        fault?.Throw();
    }

    private static Helper Recruit(int index)
    {
        lock (Helpers)
            return Helpers[index] ??= new();
    }

    private struct Job
    {
        public void* Kernel;
        public delegate*<void*, int, void> Run;
        public int Unclaimed;
        public int Back;
    }

    /// <summary>
    /// A background thread of our own, so that a starved thread pool does not matter. It spins briefly between jobs,
    /// then sleeps.
    /// </summary>
    [SuppressMessage("Design", "CA1001", Justification = "It lives as long as the process.")]
    private sealed class Helper
    {
        private const int Free = 0, Held = 1, Offered = 2, Working = 3;

        private static readonly long Patience = Stopwatch.Frequency / 2000;

        private readonly SemaphoreSlim _alarm = new(0);
        private int _state, _isAsleep;
        private Job* _job;
        private ExceptionDispatchInfo? _fault;

        public Helper() => new Thread(Serve) { IsBackground = true, Name = "Biconvex.Dsl helper" }.UnsafeStart();

        [MethodImpl(Simd.Hot)]
        public bool TryHire(Job* job)
        {
            if (Interlocked.CompareExchange(ref _state, Held, Free) != Free)
                return false;
            _job = job;
            Interlocked.Exchange(ref _state, Offered);
            if (Interlocked.Exchange(ref _isAsleep, 0) == 1)
                _alarm.Release();
            return true;
        }

        /// <summary>Withdraws the offer, or waits for the work to end. Returns what it threw.</summary>
        [MethodImpl(Simd.Hot)]
        public ExceptionDispatchInfo? Dismiss()
        {
            Interlocked.CompareExchange(ref _state, Held, Offered);
            for (var spins = 1; Volatile.Read(ref _state) != Held; spins++)
                Pause(spins);
            var fault = _fault;
            _fault = null;
            Volatile.Write(ref _state, Free);
            return fault;
        }

        /// <summary>Now and then gives way, in case the thread that is awaited needs this core.</summary>
        [MethodImpl(Simd.Inline)]
        private static void Pause(int spins)
        {
            if (spins % 256 == 0)
                Thread.Yield();
            else
                Thread.SpinWait(1);
        }

        [MethodImpl(Simd.Hot)]
        private void Serve()
        {
            while (true)
            {
                AwaitOffer();
                if (Interlocked.CompareExchange(ref _state, Working, Offered) != Offered)
                    continue;
                try
                {
                    while (Interlocked.Decrement(ref _job->Unclaimed) >= 0)
                        _job->Run(_job->Kernel, Interlocked.Decrement(ref _job->Back));
                }
                catch (Exception fault)
                {
                    _fault = ExceptionDispatchInfo.Capture(fault);
                }
                Volatile.Write(ref _state, Held);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void AwaitOffer()
        {
            var bedtime = Stopwatch.GetTimestamp() + Patience;
            for (var spins = 1; Volatile.Read(ref _state) != Offered; spins++)
            {
                Pause(spins);
                if (spins % 64 != 0 || Stopwatch.GetTimestamp() < bedtime)
                    continue;
                Interlocked.Exchange(ref _isAsleep, 1);
                if (Volatile.Read(ref _state) != Offered)
                    _alarm.Wait();
                return;
            }
        }
    }
}
