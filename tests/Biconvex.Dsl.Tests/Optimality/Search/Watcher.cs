using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Tests.Optimality.Search;

/// <summary>Stands between a search and its preconditioner, to count the work or to hinder it.</summary>
internal sealed class Watcher : Peers, IPreconditioner
{
    private IPreconditioner? _own;
    private WorkingSet? _set;

    /// <summary>How many directions were asked for on each working set.</summary>
    public List<int> Directions { get; } = [];

    /// <summary>The least dual regularisation that a row is left with.</summary>
    public double Softness { get; init; }

    /// <summary>Whether every direction is zero.</summary>
    public bool Stalls { get; init; }

    public override IPreconditioner Extend(Preconditioner own, LocalProgram program, WorkingSet set, bool hasFactor)
    {
        (_own, _set) = (own, set);
        return this;
    }

    public void Factor(double[] regularisation, Linearization? linearization, CheckPlan? plan)
    {
        Directions.Add(0);
        foreach (ref var softness in _set!.DualRegularisations.AsSpan())
            softness = Math.Max(softness, Softness);
        _own!.Factor(regularisation, linearization, plan);
    }

    public void Apply(double[] residual, double[] result)
    {
        Directions[^1]++;
        _own!.Apply(Stalls ? new double[residual.Length] : residual, result);
    }
}
