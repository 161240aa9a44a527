using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Finds the <see cref="Traits"/> of code, through all that it calls. Nothing here recurses.</summary>
internal sealed class Purity(ModelScope model)
{
    private readonly Dictionary<IOperation, TraitScan> _scans = [];
    private readonly Dictionary<IOperation, Traits> _traits = [];

    public Traits Of(IOperation root)
    {
        if (!_traits.TryGetValue(root, out var traits))
            _traits[root] = traits = Follow(root).Aggregate(Traits.None, (all, link) => all | SeenFromRoot(link));
        return traits;
    }

    /// <inheritdoc cref="TraitScan.Tensors"/>
    public IEnumerable<List<ISymbol>> Tensors(IOperation root) =>
        Follow(root).SelectMany(link => Scan(link.Code).Tensors);

    /// <inheritdoc cref="TraitScan.Fetched"/>
    public IEnumerable<ISymbol> Fetched(IOperation root) => Follow(root).SelectMany(link => Scan(link.Code).Fetched);

    private TraitScan Scan(IOperation code) =>
        _scans.TryGetValue(code, out var scan) ? scan : _scans[code] = new(code, model);

    private HashSet<Link> Follow(IOperation root)
    {
        HashSet<Link> links = [new(root, Route.Direct)];
        Stack<Link> pending = new(links);
        while (pending.Count > 0)
        {
            model.Cancellation.ThrowIfCancellationRequested();
            var caller = pending.Pop();
            foreach (var callee in Scan(caller.Code).Links)
            {
                var link = callee with { Route = callee.Route | caller.Route };
                if (links.Add(link))
                    pending.Push(link);
            }
        }
        return links;
    }

    private Traits SeenFromRoot(Link link)
    {
        var traits = Scan(link.Code).Traits;

        if (link.Route.HasFlag(Route.WithScratch) && traits.HasAny(Traits.WritesMemory))
            traits = traits & ~(Traits.WritesMemory | Traits.WritesSharedMemory) | Traits.Unknown;

        // The root does not name the locals that these assign or read, so it cannot be told when they change.
        if (link.Route != Route.Direct && traits.HasAny(Traits.HasEffect))
            traits |= Traits.WritesMemory | Traits.WritesSharedMemory;
        if (link.Route.HasFlag(Route.Stored) && traits.HasAny(Traits.ReadsChangingLocal))
            traits |= Traits.RunsUnknownCode | Traits.ReadsMemory;
        if (link.Route.HasFlag(Route.Deferred) && traits.HasAny(Traits.WritesMemory))
            traits |= Traits.MakesStatefulClosure;
        return traits;
    }
}

/// <summary>Code that other code may run.</summary>
internal sealed record Link(IOperation Code, Route Route);

/// <summary>How one piece of code comes to run another.</summary>
[Flags]
internal enum Route
{
    Direct = 0,
    Called = 1,

    /// <summary>Through a lambda, a method group or an iterator, and so at any later time.</summary>
    Deferred = 2,

    /// <summary>Through a local that holds a delegate or a query.</summary>
    Stored = 4,

    /// <summary>By a call that is handed an object of the caller's own, which is likely all that it changes.</summary>
    WithScratch = 8,
}
