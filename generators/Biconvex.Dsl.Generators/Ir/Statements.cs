namespace Biconvex.Dsl.Generators.Ir;

/// <summary>
/// A step of an objective or a constraint, with helpers and LINQ expanded. Only data steers control flow.
/// </summary>
internal abstract record Statement
{
    /// <summary>The user's statement that it was read from, which a debugger shows for it.</summary>
    public Origin Location { get; init; } = Origin.None;
}

/// <summary>C# statements on data alone. What they declare is in scope for the rest of the enclosing body.</summary>
/// <param name="Code">The statements.</param>
/// <param name="Writes">The data locals that they declare or may change.</param>
internal sealed record DataStatement(Code Code, EquatableArray<string> Writes) : Statement;

/// <summary>Brings a local into scope for the rest of the enclosing body. It is assigned before it is read.</summary>
internal sealed record Declare(Local Local) : Statement;

/// <summary>
/// <c>x += e</c> is the assignment of <c>x + e</c>. Cells assigned a <see cref="LocalRef"/> of other cells become
/// their alias; assigned anything else, they become a mutable copy of it.
/// </summary>
internal sealed record Assign(Local Target, Expr Value) : Statement;

/// <summary>Makes the target new cells that hold zeros. A list starts as a vector of no rows.</summary>
internal sealed record NewCells(Local Target, Code Rows, Code? Columns) : Statement;

internal sealed record Store(Local Target, Code Row, Code? Column, Expr Value, Origin Origin) : Statement;

/// <summary>
/// Lengthens a vector of cells by a scalar, or by every entry of a vector or matrix. A matrix of cells gains columns.
/// </summary>
internal sealed record Append(Local Target, Expr Value) : Statement;

/// <summary>
/// <c>for (int counter = start; counter &lt; end; counter++)</c>, where the body changes neither the counter nor the
/// end.
/// </summary>
internal sealed record CountedLoop(string Counter, Code Start, Code End, EquatableArray<Statement> Body) : Statement;

/// <summary>Any other loop.</summary>
/// <param name="Header">Its first line, such as <c>foreach (var rating in seen)</c>.</param>
/// <param name="Names">The data locals that the header declares or changes.</param>
/// <param name="Body">What it repeats.</param>
internal sealed record Loop(Code Header, EquatableArray<string> Names, EquatableArray<Statement> Body) : Statement
{
    /// <summary>The <c>int</c> that the header steps, by which a message about bad data names a pass.</summary>
    public string? Counter { get; init; }
}

internal sealed record Branch(Code Condition, EquatableArray<Statement> Then, EquatableArray<Statement> Else)
    : Statement;

/// <summary>
/// A body that <see cref="Exit"/> may leave: the form of <c>continue</c>, <c>break</c> and an early <c>return</c>.
/// </summary>
internal sealed record Labeled(string Label, EquatableArray<Statement> Body) : Statement;

/// <summary>Goes on after the enclosing <see cref="Labeled"/> of this label.</summary>
internal sealed record Exit(string Label) : Statement;

/// <summary>
/// Gives the objective's value. It is the last statement on each path through an objective, and stands nowhere else.
/// </summary>
internal sealed record Result(Expr Value) : Statement;

internal enum Relation
{
    AtMost,
    AtLeast,
    Equal,

    /// <summary>The left side is positive semidefinite, and the right side is the constant 0.</summary>
    Semidefinite,
}

/// <summary>Adds a row for each entry, a matrix's row by row.</summary>
/// <param name="Left">The left side.</param>
/// <param name="Relation">How the sides compare.</param>
/// <param name="Right">The right side.</param>
/// <param name="Origin">The comparison.</param>
/// <param name="IsDomain">
/// The proof took a sign from it. One side is then a variable, or an entry or slice of one, and the other is data.
/// </param>
internal sealed record Constrain(Expr Left, Relation Relation, Expr Right, Origin Origin, bool IsDomain = false)
    : Statement;

internal enum Condition
{
    Nonnegative,
    Nonpositive,
    PositiveSemidefinite,
    NegativeSemidefinite,
}

/// <summary>A condition on data that the proof relies on, checked when solving.</summary>
/// <param name="Value">
/// Data of any shape, or an entry or slice of data; its origin's text names it in the message. Or an affine
/// function of the variables, which must have its sign wherever they are within their bounds.
/// </param>
/// <param name="Condition">What must hold, of every entry or of the symmetric part.</param>
/// <param name="Reason">Ends the message, as in "so that Weight * X * X is convex in block 1".</param>
internal sealed record Require(Expr Value, Condition Condition, string Reason) : Statement;

/// <summary>Starts a term that the runtime evaluates and minimises as a whole, as <c>new TermType()</c>.</summary>
/// <param name="Term">Its name, an identifier that is unique in the member.</param>
/// <param name="TermType">A class in the runtime's compiler services that derives from <c>Term</c>.</param>
/// <param name="Notation">What it computes, for comments.</param>
internal sealed record OpenTerm(string Term, string TermType, TermNotation Notation) : Statement
{
    /// <summary>The loss that is generated for it, if the runtime has none of its own.</summary>
    public LossCode? Loss { get; init; }
}

/// <summary>What one cell of a term costs.</summary>
/// <param name="Name">That of the generated struct.</param>
/// <param name="Formula">The loss. Its one operand that depends on a block is the prediction.</param>
/// <param name="Data">Its other operands, in the order in which a cell gives them.</param>
/// <param name="HasDomain">Whether it is undefined for some predictions.</param>
/// <param name="AffineAtZeroOf">The datum at whose zeros it is one affine function of the prediction, or −1.</param>
internal sealed record LossCode(
    string Name, Formula Formula, EquatableArray<Operand> Data, bool HasDomain, int AffineAtZeroOf);

/// <summary>A term as mathematics: its value, and its gradient in each operand that depends on a variable.</summary>
internal sealed record TermNotation(string Value, EquatableArray<(Expr Operand, string Formula)> Gradients)
{
    /// <summary>What the user wrote and how it is computed, for the hover.</summary>
    public string Kernel { get; init; } = "";
}

/// <summary>
/// Calls <c>term.Method(binder, indices…, operands…)</c> while binding. Indices and data operands are passed as they
/// are, a scalar that depends on a variable as its <c>int</c> slot, and a vector or matrix that does as its
/// <c>View</c>.
/// </summary>
internal sealed record ExtendTerm(
    string Term, string Method, EquatableArray<Code> Indices, EquatableArray<Expr> Operands) : Statement
{
    /// <summary>What the method is called on: the term, or a piece of it.</summary>
    public string Receiver { get; init; } = Term;

    /// <summary>Whether the operands, which are then numbers, are passed as one list.</summary>
    public bool ListsOperands { get; init; }
}
