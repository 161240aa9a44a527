using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>A copy of a sparse data matrix that multiplies something which depends on a variable.</summary>
internal sealed class SparseFactor(DataView data)
{
    public (int Row, int Column, double Value)[] Entries { get; } = [.. data.StoredEntries()];

    /// <summary>The entries are compared too, since a model may refill one matrix between uses.</summary>
    public bool Holds(DataView other) =>
        ReferenceEquals(data.Storage, other.Storage)
        && data.IsTransposed == other.IsTransposed
        && other.StoredEntries().SequenceEqual(Entries);
}
