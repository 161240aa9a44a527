namespace Biconvex.Dsl.Generators.Ir;

/// <summary>
/// The rank of a value. A <c>double[]</c> is a vector and a <c>double[,]</c> a matrix; sizes are data.
/// </summary>
internal enum Shape
{
    Scalar,
    Vector,
    Matrix,
}

/// <summary>Where a node came from. Positions stay outside the IR, so that moving code does not change it.</summary>
/// <param name="Id">An index into the reader's table of locations, or −1 for none.</param>
/// <param name="Text">The source as written, on one line and shortened, for messages and comments.</param>
internal sealed record Origin(int Id, string Text)
{
    public static Origin None { get; } = new(-1, "");
}

/// <summary>
/// C# that depends on no variable, valid in an instance method of the model whatever the usings. It may read the
/// size of a <see cref="Local"/> as <c>name.Rows</c>, <c>name.Columns</c> or <c>name.Count</c>.
/// </summary>
/// <param name="Text">The code. An expression is free of side effects.</param>
/// <param name="Reads">The locals and loop counters that it mentions.</param>
internal sealed record Code(string Text, EquatableArray<string> Reads);

/// <summary>
/// A local that may depend on a variable. It holds a value, or, as cells, a reference to mutable entries.
/// </summary>
/// <param name="Name">
/// A C# identifier, unique in its member, that hides nothing and does not begin with <c>bcx</c>.
/// </param>
/// <param name="Shape">The rank of what it holds.</param>
/// <param name="IsCells">Whether it is an array, list, vector or matrix whose entries are assigned one by one.</param>
internal sealed record Local(string Name, Shape Shape, bool IsCells = false);

/// <summary>
/// A real value, free of side effects. Where shapes are mixed entry by entry, a scalar stands for every entry.
/// </summary>
internal abstract record Expr(Shape Shape, Origin Origin);

internal sealed record Constant(double Value, Origin Origin) : Expr(Shape.Scalar, Origin);

/// <summary>
/// Data of type <c>double</c>, <c>double[]</c>, <c>double[,]</c>, <c>Vector&lt;double&gt;</c> or
/// <c>Matrix&lt;double&gt;</c>.
/// </summary>
internal sealed record Data(Code Code, Shape Shape, Origin Origin) : Expr(Shape, Origin)
{
    /// <summary>The same number as an entry of an array, a vector or a matrix of data, if it is one.</summary>
    public Entry? Element { get; init; }
}

/// <summary><see cref="Model.Variables"/>[<paramref name="Index"/>], or one of its members.</summary>
internal sealed record VariableRef(int Index, Shape Shape, Origin Origin) : Expr(Shape, Origin)
{
    /// <summary>If the variable is a <see cref="Family"/>, the code that finds the slots of one member.</summary>
    public Code? Locator { get; init; }

    /// <summary>
    /// The C# for that member, if what a constraint says of it holds of the whole family: each owner has just the one,
    /// and has this constraint.
    /// </summary>
    public string? Sole { get; init; }
}

/// <summary>
/// What a local holds now. Of cells, it is a snapshot, unless it is indexed or assigned to other cells.
/// </summary>
internal sealed record LocalRef(Local Local, Origin Origin) : Expr(Local.Shape, Origin);

/// <summary>
/// One entry of a vector, or with <paramref name="Column"/> of a matrix. Indices are of type <c>int</c>.
/// </summary>
internal sealed record Entry(Expr Source, Code Row, Code? Column, Origin Origin) : Expr(Shape.Scalar, Origin);

internal enum SliceKind
{
    Transpose,
    Row,
    Column,
    Diagonal,

    /// <summary>Takes index, count.</summary>
    SubVector,

    /// <summary>Takes rowIndex, rowCount, columnIndex, columnCount.</summary>
    SubMatrix,

    /// <summary>A vector as a matrix of one column.</summary>
    AsColumn,

    /// <summary>
    /// Takes row, start, end: what a loop visits, which may be nothing. Made after the proof.
    /// </summary>
    RowRun,

    /// <summary>Takes column, start, end, and is otherwise as <see cref="RowRun"/>.</summary>
    ColumnRun,

    /// <summary>Takes start, end: the columns that a loop visits, made as <see cref="RowRun"/> is.</summary>
    ColumnsIn,

    /// <summary>Takes a count: a vector as each of so many columns. Made by an atom's expansion, of a local.</summary>
    Repeat,

    /// <summary>A vector without its first entry, made as <see cref="Repeat"/> is.</summary>
    WithoutFirst,

    /// <summary>A vector without its last entry, made as <see cref="Repeat"/> is.</summary>
    WithoutLast,

    /// <summary>A whole matrix, checked to be square, made as <see cref="Repeat"/> is.</summary>
    Square,
}

/// <summary>Entries of the source, rearranged. The source may be data, which saves copying it.</summary>
internal sealed record Slice(
    SliceKind Kind, Expr Source, EquatableArray<Code> Arguments, Shape Shape, Origin Origin) : Expr(Shape, Origin);

/// <summary>A chain of additions, kept flat however long. A subtracted term is a <see cref="Negation"/>.</summary>
internal sealed record Addition(EquatableArray<Expr> Terms, Shape Shape, Origin Origin) : Expr(Shape, Origin);

internal sealed record Negation(Expr Operand, Origin Origin) : Expr(Operand.Shape, Origin);

/// <summary>A chain of multiplications entry by entry, kept flat.</summary>
internal sealed record Product(EquatableArray<Expr> Factors, Shape Shape, Origin Origin) : Expr(Shape, Origin);

/// <summary>Division entry by entry.</summary>
internal sealed record Quotient(Expr Numerator, Expr Denominator, Shape Shape, Origin Origin) : Expr(Shape, Origin);

/// <summary>Matrix × matrix, matrix × vector or vector × matrix. Vector × vector is the atom <c>Dot</c>.</summary>
internal sealed record MatrixProduct(Expr Left, Expr Right, Shape Shape, Origin Origin) : Expr(Shape, Origin)
{
    /// <summary>The same value as a Gram matrix, if it is one and its member has a semidefinite row.</summary>
    public Gram? Gram { get; init; }
}

/// <summary>The product of some scalars and CᵀRC.</summary>
/// <param name="Scalars">They may depend on variables.</param>
/// <param name="Root">C, a matrix or a vector.</param>
/// <param name="Middle">R, or its transpose, which is data. Null stands for the identity.</param>
internal sealed record Gram(EquatableArray<Expr> Scalars, Expr Root, Expr? Middle);

internal sealed record Apply(Atom Atom, EquatableArray<Expr> Arguments, Shape Shape, Origin Origin)
    : Expr(Shape, Origin);

/// <summary>The value of the term that <see cref="OpenTerm"/> named, with all that was added to it.</summary>
internal sealed record TermValue(string Term, Origin Origin) : Expr(Shape.Scalar, Origin);
