using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>The whole problem as one shard sees it: its own part, and the sums that complete it.</summary>
internal sealed class Whole
{
    public Whole(MethodFactory methods, SharedColumns shared, SolveOptions options)
    {
        Methods = methods;
        Shared = shared;
        Options = options;
        Evaluator = new(Problem) { Workspace = { Threads = options.MaxThreads } };
        Own = new(Evaluator, options);
    }

    public Problem Problem => Methods.Problem;

    public MethodFactory Methods { get; }

    public SharedColumns Shared { get; }

    public Team Team => Shared.Team;

    public SolveOptions Options { get; }

    /// <summary>Scratch memory: nothing relies on what another call left in it.</summary>
    public Evaluator Evaluator { get; }

    /// <summary>Evaluates this shard alone.</summary>
    public PointCheck Own { get; }

    /// <summary>
    /// The bounds and the rows that are plain bounds. For a shared entry they are those of all shards.
    /// </summary>
    private Treatment Box
    {
        get
        {
            if (field is not null)
                return field;
            var box = new Treatment(Problem);
            box.Read(block: null, mayEnforceRows: true, shifts: null);
            Shared.Narrow(box);
            return field = box;
        }
    }

    /// <summary>Moves a point into the box. Where shards' bounds conflict, it misses one of them.</summary>
    public void Clamp(Span<double> point)
    {
        var lower = Box.Lower;
        var upper = Box.Upper;
        for (var j = 0; j < point.Length; j++)
            point[j] = Math.Min(Math.Max(point[j], lower[j]), upper[j]);
    }

    /// <summary>What the whole comes to at a point whose shared entries agree.</summary>
    public PointValue Evaluate(ReadOnlySpan<double> point) => Total(Own.Evaluate(point));

    public PointValue Total(PointValue own)
    {
        Span<double> objective = [own.Objective];
        Span<double> worst = [own.MaxViolation, own.IsDefined ? 0 : 1, own.IsFeasible ? 0 : 1];
        Team.Reduce(objective, worst);
        return new(objective[0], worst[0], IsDefined: worst[1] == 0, IsFeasible: worst[2] == 0);
    }

    /// <summary>The typical sizes of this shard near a point.</summary>
    public Scaling Scale(ReadOnlySpan<double> point) =>
        Own.Scale(point, Methods.PrefersSweeps ? null : Methods.Newton?.Sparsity);
}
