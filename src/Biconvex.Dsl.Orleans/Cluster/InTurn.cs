using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace Biconvex.Dsl.Cluster;

/// <summary>
/// Has Orleans deal a job's grains to the silos in turn. Its default looks at the load, which shards add only later.
/// Those of a lost silo lie one round apart, so they are dealt evenly to the rest.
/// </summary>
[Serializable, GenerateSerializer, Immutable, Alias("Biconvex.InTurn")]
internal sealed class InTurn : PlacementStrategy
{
    public sealed class Director : IPlacementDirector
    {
        public Task<SiloAddress> OnAddActivation(
            PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
        {
            SiloAddress[] silos = [.. context.GetCompatibleSilos(target).Order()];
            var index = target.GrainIdentity.GetIntegerKey(out var job);

            // Each job begins at a silo of its own, so that small jobs do not all meet on the first.
            return Task.FromResult(silos[(index + IdSpan.Create(job!).GetUniformHashCode()) % silos.Length]);
        }
    }
}

[AttributeUsage(AttributeTargets.Class)]
internal sealed class PlacedInTurnAttribute() : PlacementAttribute(new InTurn());
