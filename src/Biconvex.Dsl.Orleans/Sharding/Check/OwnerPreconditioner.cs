using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>What <see cref="Preconditioner"/> is to one program, for the sum of the shards' programs.</summary>
internal interface IWholePreconditioner
{
    /// <summary>
    /// Fixes the multipliers of any rows that it cannot take. That can only raise the bound on the gain.
    /// </summary>
    void Restrict();

    /// <summary>Factorises, and softens the rows of the working set that are too stiff for that.</summary>
    void Factor(double[] regularisation);

    /// <summary>Turns derivatives that lie with the owner into a direction that all shards agree on.</summary>
    void Apply(double[] residual, double[] result);
}

/// <summary>
/// For many shared entries: each shard preconditions its own columns, and the owner the shared ones with its own rows.
/// </summary>
internal sealed class OwnerPreconditioner(LocalProgram program, WorkingSet set, SharedColumns shared)
    : IWholePreconditioner
{
    private readonly Preconditioner _own = new(program, set);

    /// <summary>A stiff row that the owner does not know of would slow the steps, and hide a gain from them.</summary>
    public void Restrict()
    {
        foreach (ref var row in shared.Team.IsOwner ? [] : program.Rows)
        {
            foreach (var column in program.EntryColumns.Slice(row.Entries.Start, row.Entries.Count))
            {
                if (shared.Contains(column))
                    row.Lower = row.Upper = row.Multiplier;
            }
        }
    }

    public void Factor(double[] regularisation) => _own.Factor(regularisation, linearization: null, plan: null);

    public void Apply(double[] residual, double[] result)
    {
        _own.Apply(residual, result);
        shared.Broadcast(result);
    }
}
