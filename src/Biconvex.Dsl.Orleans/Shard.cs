namespace Biconvex.Dsl;

/// <summary>Which slice of the data a model is to hold.</summary>
/// <param name="Argument">What the caller passed, such as the path of the data.</param>
/// <param name="Index">Counted from 0.</param>
/// <param name="Count">How many shards there are.</param>
public readonly record struct Shard(string Argument, int Index, int Count);

/// <summary>Reads a model's data on the silo that solves it. Its constructor may take the silo's services.</summary>
/// <typeparam name="TModel">The model, unchanged.</typeparam>
public interface IShardSource<TModel>
    where TModel : class, IBiconvexModel
{
    /// <summary>
    /// Makes the model of one slice. After the loss of a silo it runs again on another, and must read the same data.
    /// </summary>
    TModel Create(Shard shard);

    /// <summary>
    /// Receives the model once its variables hold the answer, whatever the status. After the loss of a silo it may run
    /// again, and the last call counts.
    /// </summary>
    void Finish(TModel model, Shard shard)
    {
    }
}
