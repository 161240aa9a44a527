using Biconvex.Dsl.Sharding;

namespace Biconvex.Dsl.Tests;

/// <summary>Shards on threads, which meet at a barrier.</summary>
internal sealed class OneProcess<TModel>
    where TModel : IBiconvexModel
{
    private readonly Func<Shard, TModel> _create;
    private readonly string[] _shared;
    private readonly SolveOptions _options;
    private readonly ShardSolver[] _solvers;

    public OneProcess(int count, Func<Shard, TModel> create, string[] shared, SolveOptions? options = null)
    {
        _create = create;
        _shared = shared;
        _options = (options ?? new()) with { MaxThreads = 1 };
        Models = new TModel[count];
        _solvers = new ShardSolver[count];
        for (var index = 0; index < count; index++)
            Load(index);
        ShardSolver.RequireAlike(Array.ConvertAll(_solvers, solver => solver.Shared.Shapes));
    }

    public TModel[] Models { get; }

    /// <summary>How many numbers one shard has sent.</summary>
    public long Sent { get; private set; }

    /// <summary>How often the shards have met.</summary>
    public long Exchanges { get; private set; }

    /// <summary>What shard 0 would store.</summary>
    public Milestone? Milestone => _solvers[0].Milestone();

    /// <summary>Makes a shard anew, as happens when its silo is lost.</summary>
    public void Load(int index)
    {
        var shard = new Shard("", index, Models.Length);
        _solvers[index] = new(Models[index] = _create(shard), shard, _shared, _options);
    }

    /// <summary>Solves, and leaves the answer in the models.</summary>
    public Answer Solve(int? maxSweeps = null, Milestone? saved = null, CancellationToken cancellation = default)
    {
        var meeting = new Meeting(Models.Length);
        var shards = _solvers.Select((solver, index) => Task.Factory.StartNew(
            () =>
            {
                var exchange = new Exchange(meeting, index);
                var options = _options with { MaxSweeps = maxSweeps ?? _options.MaxSweeps };
                try
                {
                    return index == 0
                        ? solver.Solve(exchange, options, new(options.TimeLimit, cancellation), saved)
                        : solver.Solve(exchange, options with { Progress = null, Log = null }, new(null, default));
                }
                catch (Exception fault)
                {
                    meeting.Fail(fault);
                    throw;
                }
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default)).ToArray();
        Task.WaitAll(shards, CancellationToken.None);
        Sent = Sent + meeting.Sent;
        Exchanges = Exchanges + meeting.Exchanges;
        Array.ForEach(_solvers, solver => solver.Store());
        return Assert.Single(shards.Select(shard => shard.Result).Distinct());
    }

    private sealed class Exchange(Meeting meeting, int index) : IExchange
    {
        public double[] Combine(double[] own) => meeting.Join(index, own);
    }

    /// <summary>A barrier that does not spin, since there are more shards than cores.</summary>
    private sealed class Meeting(int count)
    {
        private readonly double[][] _parcels = new double[count][];
        private double[] _combined = [];
        private long _arrivals;
        private Exception? _fault;

        public long Sent { get; private set; }

        public long Exchanges => _arrivals / count;

        public double[] Join(int index, double[] parcel)
        {
            lock (_parcels)
            {
                _parcels[index] = parcel;
                var end = (_arrivals++ / count + 1) * count;
                if (_arrivals == end)
                {
                    _combined = Parcel.Combine(_parcels);
                    Sent = Sent + parcel.Length;
                    Monitor.PulseAll(_parcels);
                }
                while (_arrivals < end && _fault is null)
                    Monitor.Wait(_parcels);
                return _fault is null ? _combined : throw new InvalidOperationException("Another shard failed.");
            }
        }

        public void Fail(Exception fault)
        {
            lock (_parcels)
            {
                _fault = fault;
                Monitor.PulseAll(_parcels);
            }
        }
    }
}

internal sealed class Watcher(Action<SolveProgress> watch) : IProgress<SolveProgress>
{
    public void Report(SolveProgress value) => watch(value);
}
