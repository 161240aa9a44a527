using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// For many shared entries: each shard preconditions its own columns, and the owner the shared ones with its own rows.
/// </summary>
internal sealed class OwnerPreconditioner(Preconditioner own, LocalProgram program, SharedColumns shared)
    : IPreconditioner
{
    /// <summary>
    /// A stiff row that the owner does not know of would slow the steps, and hide a gain from them. So its multiplier
    /// is fixed in each new program, which can only raise the bound on the gain.
    /// </summary>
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

    public void Factor(double[] regularisation, Linearization? linearization, CheckPlan? plan) =>
        own.Factor(regularisation, linearization, plan);

    public void Apply(double[] residual, double[] result)
    {
        own.Apply(residual, result);
        shared.Broadcast(result);
    }
}
