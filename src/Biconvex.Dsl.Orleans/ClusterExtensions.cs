using System.Net;
using Biconvex.Dsl.Cluster;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Configuration;

namespace Biconvex.Dsl;

/// <summary>Sets up a silo, and solves on a cluster.</summary>
public static class ClusterExtensions
{
    /// <summary>
    /// Lets a silo run these models and no others. Unless it is given another address, it listens on loopback alone.
    /// </summary>
    public static ISiloBuilder AddBiconvex(this ISiloBuilder silo, Action<BiconvexModels> register)
    {
        ArgumentNullException.ThrowIfNull(silo);
        ArgumentNullException.ThrowIfNull(register);
        var known = silo.Services.FirstOrDefault(service => service.ServiceType == typeof(BiconvexModels));
        if (known?.ImplementationInstance is not BiconvexModels models)
        {
            silo.Services.AddSingleton(models = new());
            silo.Services.TryAddSingleton(new ClusterSettings());
            silo.Services.AddPlacementDirector<InTurn, InTurn.Director>();
            silo.Configure<EndpointOptions>(endpoints => endpoints.AdvertisedIPAddress ??= IPAddress.Loopback);
        }
        register(models);
        return silo;
    }

    /// <summary>
    /// Optimises the sum of the shards' objectives under all their constraints, with the shared variables equal in all.
    /// </summary>
    /// <param name="cluster">A client, or a silo's own grain factory.</param>
    /// <param name="model">The name that the silos know it by.</param>
    /// <param name="argument">For its source, as <see cref="Shard.Argument"/>.</param>
    /// <param name="shards">Into how many slices the source cuts the data.</param>
    /// <param name="shared">Variables, by name or path as in <see cref="SolveOptions.Hold"/>.</param>
    /// <param name="options">As for <c>Solve</c>. The threads are those of each silo.</param>
    /// <param name="cancellationToken">Stops every silo at the best point so far, without an exception.</param>
    /// <exception cref="ModelException">A shard's data or variables are bad. The message names the shard.</exception>
    /// <exception cref="ArgumentException">
    /// The model or a variable is unknown, or an option is not supported.
    /// </exception>
    /// <exception cref="TimeoutException">The cluster has stopped answering.</exception>
    public static Task<ClusterResult> SolveShardsAsync(
        this IGrainFactory cluster,
        string model,
        string argument,
        int shards,
        IReadOnlyList<string> shared,
        SolveOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(shards, 1);
        ArgumentNullException.ThrowIfNull(shared);
        if (options is { PenaltyExponent: not 1 })
            throw new ArgumentException("Shards use the exact penalty, so PenaltyExponent must be 1.", nameof(options));
        var call = new Call(cluster, model, argument, options, cancellationToken);
        return new ShardsCall(call, shards, [.. shared]).RunAsync();
    }

    /// <summary>
    /// Spreads the starts of one whole model, which is shard 0 of 1, and gives the result that <c>Solve</c> would.
    /// </summary>
    /// <inheritdoc cref="SolveShardsAsync"/>
    public static Task<ClusterResult> SolveStartsAsync(
        this IGrainFactory cluster,
        string model,
        string argument,
        SolveOptions? options = null,
        CancellationToken cancellationToken = default) =>
        new StartsCall(new(cluster, model, argument, options, cancellationToken)).RunAsync();
}
