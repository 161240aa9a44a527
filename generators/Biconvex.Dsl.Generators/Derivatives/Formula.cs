using Biconvex.Dsl.Generators.Atoms;

namespace Biconvex.Dsl.Generators.Derivatives;

/// <summary>A small smooth function of a few operands: what one step computes, for a scalar or for each entry.</summary>
internal abstract class Formula
{
    protected Formula(ulong blocks, params Formula[] children)
    {
        Children = children;
        Blocks = children.Aggregate(blocks, (all, child) => all | child.Blocks);
        Size = 1 + children.Sum(child => child.Size);
    }

    public IReadOnlyList<Formula> Children { get; }

    /// <summary>The blocks that it may depend on.</summary>
    public ulong Blocks { get; }

    public int Size { get; }

    public IEnumerable<Formula> Nodes => [this, .. Children.SelectMany(child => child.Nodes)];

    /// <summary>Its distinct operands, from left to right.</summary>
    public List<Operand> Operands => [.. Nodes.OfType<Leaf>().Select(leaf => leaf.Operand).Distinct()];
}

internal enum OperandKind
{
    /// <summary>A number that is known when compiling.</summary>
    Literal,

    /// <summary>A number that is known when binding.</summary>
    Number,

    Slot,

    /// <summary>A slot for each entry.</summary>
    View,
}

/// <summary>Something that a step reads. Equal operands are the same thing.</summary>
/// <param name="Kind">How it is held.</param>
/// <param name="Binding">The code that yields it while binding.</param>
/// <param name="Blocks">The blocks that it may depend on.</param>
/// <param name="Hint">What to name its field after.</param>
internal sealed record Operand(OperandKind Kind, string Binding, ulong Blocks, string Hint);

internal sealed class Leaf(Operand operand) : Formula(operand.Blocks)
{
    public Operand Operand => operand;
}

internal sealed class Plus(params Formula[] terms) : Formula(0, terms);

internal sealed class Minus(Formula operand) : Formula(0, operand);

internal sealed class Times(Formula left, Formula right) : Formula(0, left, right);

internal sealed class Over(Formula numerator, Formula denominator) : Formula(0, numerator, denominator);

internal sealed class Call(Calculus calculus, params Formula[] arguments) : Formula(0, arguments)
{
    public Calculus Calculus => calculus;
}
