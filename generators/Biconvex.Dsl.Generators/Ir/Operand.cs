namespace Biconvex.Dsl.Generators.Ir;

internal enum OperandKind
{
    /// <summary>A number that is known when binding.</summary>
    Number,

    Slot,

    /// <summary>A slot for each entry.</summary>
    View,
}

/// <summary>Something that a formula reads. Equal operands are the same thing.</summary>
/// <param name="Kind">How it is held.</param>
/// <param name="Binding">The code that yields it while binding.</param>
/// <param name="Blocks">The blocks that it may depend on, as a bit mask.</param>
/// <param name="Name">A capitalised identifier for what holds it in generated code.</param>
/// <param name="Source">What the user wrote, for comments and messages.</param>
internal sealed record Operand(OperandKind Kind, string Binding, ulong Blocks, string Name, string Source);
