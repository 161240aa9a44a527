using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>An array or a list of vectors or matrices that is assigned into.</summary>
/// <param name="Pool">Holds the entries of every vector that was ever stored.</param>
/// <param name="Table">A list of data: for each item its start and count in the pool and its rows, or null.</param>
/// <param name="HoldsMatrices">Whether its items are matrices, which are stored column by column.</param>
internal sealed record VectorList(Pool Pool, Code Table, bool HoldsMatrices);

/// <summary>One vector of a vector list. It is a reference, as in C#, and sees later changes of its entries.</summary>
/// <param name="Pool">Holds its entries.</param>
/// <param name="Extent">Data: its start and count in the pool.</param>
/// <param name="Origin">Its name in messages.</param>
internal sealed record StoredVector(Pool Pool, Code Extent, Origin Origin);

/// <summary>
/// The entries of a vector list's vectors, end to end. They cannot be both assigned and shared, since sharing copies
/// them.
/// </summary>
internal sealed class Pool(Local cells)
{
    public Local Cells => cells;

    public bool IsAssigned { get; set; }

    /// <summary>The first place where one of the vectors is, in C#, also known by a name outside the pool.</summary>
    public SyntaxNode? SharedAt { get; set; }

    /// <summary>Code that may read the pool later than it stands, so that the pool must not change any more.</summary>
    public SyntaxNode? FrozenAt { get; set; }
}
