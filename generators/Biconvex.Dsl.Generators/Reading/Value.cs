using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>What the reader knows of the value of a C# expression.</summary>
internal abstract record Value
{
    /// <summary>The local through which a change to its entries would be seen.</summary>
    public Slot? Owner { get; init; }

    /// <summary>Whether it is a new object, which nothing else refers to.</summary>
    public bool IsFresh { get; init; }

    /// <summary>
    /// Whether it is a mere name whose meaning cannot change, so that it need not be kept in a local.
    /// </summary>
    public bool IsStable { get; init; }
}

/// <summary>C# that depends on no variable. Its code has exactly this type, if the type is known.</summary>
internal sealed record DataValue(Code Code, ITypeSymbol? Type, Origin Origin) : Value
{
    /// <summary>The same value in a form that says more: a constant, or a slice that copies nothing.</summary>
    public Expr? Known { get; init; }

    /// <summary>
    /// The same number as an entry of data. It holds only while the code is that which it is paired with.
    /// </summary>
    public (Code Code, Entry Entry)? Element { get; init; }

    /// <summary>The source of a delegate, for calls of it that involve a variable.</summary>
    public Function? Function { get; init; }

    /// <summary>What calling or enumerating it may do, if that is known.</summary>
    public Traits? Latent { get; init; }

    /// <summary>Whether it is the model itself, through which the variables can be reached.</summary>
    public bool IsModel { get; init; }
}

/// <summary>A number, a vector or a matrix that depends on a variable.</summary>
internal sealed record Real(Expr Expr) : Value
{
    public Local? Cells => Expr is LocalRef { Local.IsCells: true } cells ? cells.Local : null;

    /// <summary>Whether it is a variable's own storage, and not a copy.</summary>
    public bool IsVariable { get; init; }
}

/// <summary>A tuple, an anonymous object, a record, or the two parts of a complex value.</summary>
internal sealed record Group(IReadOnlyList<Value> Parts) : Value
{
    /// <summary>Its type, if it is a record.</summary>
    public ITypeSymbol? Record { get; init; }

    /// <summary>Set if it was just made as the product of a complex matrix of data and a vector.</summary>
    public (DataValue Matrix, ComplexValue Vector, bool IsMatrixFirst)? Factors { get; init; }
}

/// <summary>A lambda or a method group, with the frame that it captured.</summary>
internal sealed record Function(IOperation Target, Frame Frame, Value? Receiver = null) : Value;

/// <summary>
/// A <c>bool</c> that is not read until it is known whether it states constraints or steers control flow.
/// </summary>
internal sealed record Claim(Action State, Func<Value> Decide) : Value;

/// <summary>
/// A lazy sequence. Each enumeration writes its loops anew, around what the consumer writes for one item.
/// </summary>
/// <param name="Each">Takes a name for the item or its counter, and the consumer.</param>
/// <param name="Index">Its length and its items by position, if it has them.</param>
/// <param name="Source">Its code, if it is data.</param>
internal sealed record Sequence(Action<string, Action<Value>> Each, Indexed? Index = null, DataValue? Source = null)
    : Value
{
    /// <summary>Set if it is an array or a list of vectors that is assigned into.</summary>
    public VectorList? VectorList { get; init; }

    /// <summary>Set if it is one of the vectors of a vector list.</summary>
    public StoredVector? StoredVector { get; init; }

    /// <summary>Set if it is one group of a <c>GroupBy</c>.</summary>
    public Value? Key { get; init; }

    /// <summary>Set if it is a lookup: the items under a key.</summary>
    public Func<Code, Sequence>? ByKey { get; init; }

    /// <summary>Set if it is a variable that is a collection or a three-way array, or a local dictionary.</summary>
    public Collection? Collection { get; init; }
}

/// <param name="Variable">The index of the variable that it is, or is inside.</param>
/// <param name="Object">The user's own object, whose keys and sizes are data.</param>
internal sealed record Collection(int Variable, DataValue Object)
{
    /// <summary>Of a local dictionary, its values. The object then gives each key's place among them.</summary>
    public Local? Cells { get; init; }
}

internal sealed record Indexed(Code Count, Func<DataValue, Value> At);
