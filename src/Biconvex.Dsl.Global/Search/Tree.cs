using System.Runtime.ExceptionServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Relaxing;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Global.Search;

/// <summary>Spatial branch and bound: hands nodes to threads until the gap is closed or a limit is met.</summary>
internal sealed class Tree(
    Problem problem, Incumbent incumbent, GlobalOptions options, SearchSettings settings, Limits limits)
{
    /// <summary>Most searches are over before other threads would have started.</summary>
    private const int NodesBeforeThreads = 32;

    private const int MaxThreadsPerCore = 4;

    /// <summary>With more columns than this, the first relaxation takes longer than a local solve.</summary>
    private const int LargeRoot = 2000;

    /// <summary>With a gap this small, a local solve has nothing to add.</summary>
    private const double Polished = 1e-8;

    private readonly Frontier _frontier = new(settings.MaxMemory);
    private readonly GapReporter _reporter = new(options);
    private ExceptionDispatchInfo? _failure;
    private bool _hasBegun;
    private long _nodes;

    public Problem Problem => problem;

    public Incumbent Incumbent => incumbent;

    public SearchSettings Settings => settings;

    /// <summary>The box of the root. It is narrowed in place, before any other thread starts.</summary>
    public Box WholeBox { get; private set; } = new([], []);

    /// <summary>A box whose bound is this high holds nothing that is worth finding. It only falls.</summary>
    public double Cutoff => incumbent.Objective is var best and < double.PositiveInfinity
        ? best - (1 - 1e-6) * options.Gap * Math.Max(1, Math.Abs(best))
        : double.PositiveInfinity;

    public void Search(FactorableProgram program)
    {
        // A large relaxation, or rounds of tangents, may take all the time there is.
        var isRootSlow = program.ColumnCount > LargeRoot || !Array.TrueForAll(program.Operations, IsPlanar);
        if (isRootSlow && settings.SearchesLocally)
            incumbent.SolveLocally();
        (program, var rowProducts) = settings.MultipliesRows ? Reformulation.Of(program) : (program, []);
        _reporter.Begin(program, rowProducts.Length);
        var costs = new PseudoCosts(program.ColumnCount);
        var first = new NodeSolver(this, program, rowProducts, costs);
        WholeBox = program.Box.Clone();
        WholeBox.Narrowed.AddRange(Enumerable.Range(0, program.ColumnCount));
        _frontier.Add(new(WholeBox, WarmStart.None));
        _hasBegun = true;
        var threads = Math.Min(options.MaxThreads, MaxThreadsPerCore * Environment.ProcessorCount);
        var maxNodes = options.MaxNodes ?? long.MaxValue;
        Work(() => first, threads == 1 ? maxNodes : Math.Min(maxNodes, NodesBeforeThreads));
        if (threads > 1 && _frontier.Waiting > 0 && _nodes < maxNodes && !MustStop())
        {
            List<Thread> others =
            [
                .. Enumerable.Range(1, threads - 1).Select(_ =>
                    new Thread(() => Work(() => new(this, program, rowProducts, costs), maxNodes))),
            ];
            others.ForEach(thread => thread.Start());
            Work(() => first, maxNodes);
            others.ForEach(thread => thread.Join());
        }
        _failure?.Throw();

        // A point from a linear program may be anywhere within the gap, and a user expects the optimum's own digits.
        if (settings.SearchesLocally && !MustStop() && Progress().Gap > Polished)
            incumbent.Polish();
    }

    public GlobalResult Conclude()
    {
        var end = Progress();
        var status = end.Gap <= options.Gap ? GlobalStatus.Optimal
            : _hasBegun && _frontier.Bound == double.PositiveInfinity ? GlobalStatus.Infeasible
            : _hasBegun && _frontier.IsEmpty ? GlobalStatus.Stalled
            : _nodes >= options.MaxNodes ? GlobalStatus.NodeLimit
            : limits.Interruption == SolveStatus.Cancelled ? GlobalStatus.Cancelled
            : GlobalStatus.TimeLimit;
        var result = new GlobalResult(status, end);
        _reporter.End(end, result);
        return result;
    }

    /// <summary>Tells the user where the search stands, if enough has changed.</summary>
    public void Report()
    {
        if (!_reporter.IsWanted)
            return;
        lock (_frontier)
            _reporter.Report(Progress());
    }

    private static bool IsPlanar(Operation operation) => operation is Product or Sum;

    private bool MustStop() => _failure is not null || limits.IsInterrupted();

    private GlobalProgress Progress()
    {
        // A node's bound may rest on a new incumbent, so that is read last.
        var bound = _hasBegun ? _frontier.Bound : double.NegativeInfinity;
        var best = incumbent.Objective;
        bound = Math.Min(bound, best);
        return new()
        {
            Nodes = _nodes,
            OpenNodes = _frontier.Waiting,
            Objective = double.IsFinite(best) ? problem.AsWritten.Of(best) : double.NaN,
            Bound = problem.AsWritten.Of(bound),
            Gap = double.IsFinite(best) ? (best - bound) / Math.Max(1, Math.Abs(best)) : double.PositiveInfinity,
            Elapsed = limits.Elapsed,
        };
    }

    /// <summary>A node that is cut off by a limit stays among those taken, so the bound still covers it.</summary>
    private void Work(Func<NodeSolver> create, long maxNodes)
    {
        try
        {
            using var deadline = Deadline.Enforce(MustStop);
            var solver = create();
            while (Take(maxNodes) is { } node)
            {
                var children = solver.Solve(node);
                lock (_frontier)
                {
                    _frontier.Replace(node, children);
                    Monitor.PulseAll(_frontier);
                }
                Report();
            }
        }
        catch (DeadlineException) when (MustStop())
        {
            // The other threads see the same limit.
        }
        catch (Exception exception)
        {
            // It reaches the caller as itself, once the other threads have stopped.
            Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(exception), null);
        }
    }

    private Node? Take(long maxNodes)
    {
        lock (_frontier)
        {
            while (_nodes < maxNodes && !MustStop())
            {
                if (_frontier.Take(Cutoff) is { } node)
                {
                    _nodes++;
                    return node;
                }
                if (_frontier.IsEmpty)
                    break;
                Monitor.Wait(_frontier, millisecondsTimeout: 10);
            }
            return null;
        }
    }
}
