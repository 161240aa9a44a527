using Microsoft.Extensions.DependencyInjection;

namespace Biconvex.Dsl;

/// <summary>The models that a silo will run. Every silo of a cluster needs the same.</summary>
public sealed class BiconvexModels
{
    private readonly Dictionary<string, Func<IServiceProvider, Shard, (IBiconvexModel, Action)>> _sources = [];

    internal BiconvexModels()
    {
    }

    /// <summary>Lets callers solve a model by this name.</summary>
    /// <typeparam name="TModel">The model.</typeparam>
    /// <typeparam name="TSource">
    /// What reads its data. It is taken from the silo's services, or else constructed.
    /// </typeparam>
    /// <exception cref="ArgumentException">The name is empty or taken.</exception>
    public BiconvexModels Add<TModel, TSource>(string name)
        where TModel : class, IBiconvexModel
        where TSource : class, IShardSource<TModel>
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return _sources.TryAdd(name, Create)
            ? this
            : throw new ArgumentException($"A model is registered as {name} already.", nameof(name));

        static (IBiconvexModel, Action) Create(IServiceProvider services, Shard shard)
        {
            var source = ActivatorUtilities.GetServiceOrCreateInstance<TSource>(services);
            var model = source.Create(shard)
                ?? throw new InvalidOperationException($"{typeof(TSource).Name}.Create returned null.");
            return (model, () => source.Finish(model, shard));
        }
    }

    /// <summary>A shard's model, and what to call once that holds the answer.</summary>
    internal (IBiconvexModel Model, Action Finish) Create(string name, IServiceProvider services, Shard shard) =>
        _sources.TryGetValue(name, out var create)
            ? create(services, shard)
            : throw new ArgumentException(
                $"No model is registered as {name}. "
                + $"This silo has {string.Join(", ", _sources.Keys.DefaultIfEmpty("none"))}.");
}
