using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Sharding;

/// <summary>What the starts of an attempt share.</summary>
internal sealed class WholeMethods
{
    public WholeMethods(Whole whole, Reporter reporter)
    {
        var problem = whole.Problem;
        var options = whole.Options;
        Reporter = reporter;
        Starts = new(problem, options.Seed, seedsZeros: options.Start == StartFrom.Auto);
        Sweeps = WholeStructure.TryFind(whole) is { } structure ? new(whole, structure) : null;
        Check = new(whole, areSetsAlike: Sweeps is not null);
        options.Log?.WriteLine(FormattableString.Invariant(
            $"{whole.Team.Count} shards, which share {whole.Shared.Count} variables"));
        foreach (var line in Sweeps?.Plan ?? ["Each shard solves its whole model, and consensus steps join them."])
            options.Log?.WriteLine("  " + line);
        options.Log?.WriteLine(" sweep  round         objective  violation    penalty    seconds");
    }

    public Reporter Reporter { get; }

    public StartingPoints Starts { get; }

    /// <summary>Null if the model needs consensus steps.</summary>
    public WholeSweeps? Sweeps { get; }

    public WholeCheck Check { get; }
}
