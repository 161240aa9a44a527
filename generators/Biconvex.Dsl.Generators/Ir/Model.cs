namespace Biconvex.Dsl.Generators.Ir;

/// <summary>A model as read from source. It holds nothing of Roslyn's and is compared by value.</summary>
/// <param name="Host">Where the generated members go.</param>
/// <param name="Variables">In declaration order.</param>
/// <param name="Members">The objective, if any, and the constraints in declaration order.</param>
internal sealed record Model(Host Host, EquatableArray<Variable> Variables, EquatableArray<Member> Members);

/// <param name="Namespace">As C# writes it; null for the global namespace.</param>
/// <param name="Declarations">
/// From the outermost type to the model, each such as <c>partial record Fit&lt;T&gt;</c>.
/// </param>
/// <param name="TypeName">The model's name from <c>global::</c>, with its type parameters.</param>
/// <param name="Name">The model's simple name, for messages.</param>
/// <param name="HintName">A file name for the generated source, unique in the compilation.</param>
/// <param name="HidesBaseModel">
/// Whether a base class is a model too, so that the generated members need <c>new</c>.
/// </param>
/// <param name="Imports">Classes whose extension operators and query methods data code needs in scope.</param>
internal sealed record Host(
    string? Namespace, EquatableArray<string> Declarations, string TypeName, string Name, string HintName,
    bool HidesBaseModel, EquatableArray<string> Imports = default)
{
    /// <summary>Methods through which generated code reaches the private members of other classes.</summary>
    public EquatableArray<string> Accessors { get; init; }

    /// <summary>The classes that a part may be of.</summary>
    public EquatableArray<string> PartClasses { get; init; }

    /// <summary>For each member that holds parts, a statement that hands those of <c>owner</c> to the binder.</summary>
    public EquatableArray<string> PartHolders { get; init; }
}

internal enum VariableType
{
    Double,
    Array,
    Array2D,
    Vector,
    Matrix,
}

/// <param name="Name">The member's name, for messages.</param>
/// <param name="Identifier">The name as C# writes it, with <c>@</c> before a keyword.</param>
/// <param name="Type">Its declared type, or the real one that each of its members is laid out as.</param>
/// <param name="Block">From 1. Null until the proof infers it.</param>
/// <param name="Lower">−∞ for none.</param>
/// <param name="Upper">+∞ for none.</param>
/// <param name="Origin">Its name in the declaration.</param>
internal sealed record Variable(
    string Name, string Identifier, VariableType Type, int? Block, double Lower, double Upper, Origin Origin)
{
    /// <summary>Null for a plain variable of a model without parts.</summary>
    public Family? Family { get; init; }

    public Shape Shape => Type switch
    {
        VariableType.Double => Shape.Scalar,
        VariableType.Array or VariableType.Vector => Shape.Vector,
        _ => Shape.Matrix,
    };
}

/// <summary>
/// A variable whose members are found while binding: a collection, a complex one, or any in a model that has parts.
/// The proof takes all members together, as it does the entries of an array.
/// </summary>
/// <param name="Field">What holds it in the generated class.</param>
/// <param name="Declaration">The statement that adds its members.</param>
internal sealed record Family(string Field, string Declaration)
{
    /// <summary>Whether only parts have it.</summary>
    public bool IsOfParts { get; init; }

    public bool IsCollection { get; init; }

    /// <summary>Its property in <c>VariableValues</c> up to the name, and the gradient; null if it has none.</summary>
    public (string Property, string Gradient)? Mirror { get; init; }
}

internal enum Role
{
    Minimize,
    Maximize,
    Constraint,
}

/// <param name="Name">The member's name.</param>
/// <param name="Call">C# that evaluates the user's own member, such as <c>this.Error()</c>.</param>
/// <param name="Role">Its attribute.</param>
/// <param name="AssumeConvex">Whether its proof is skipped.</param>
/// <param name="Body">What it computes.</param>
/// <param name="Origin">Its name in the declaration.</param>
internal sealed record Member(
    string Name, string Call, Role Role, bool AssumeConvex, EquatableArray<Statement> Body, Origin Origin)
{
    /// <summary>Set for a constraint of parts, whose body runs once for each.</summary>
    public PartLoop? Parts { get; init; }
}

/// <param name="Class">The parts are those of exactly this class.</param>
/// <param name="Self">What the body calls the part.</param>
/// <param name="Member">The constraint's own name, which follows a part's path.</param>
internal sealed record PartLoop(string Class, string Self, string Member);
