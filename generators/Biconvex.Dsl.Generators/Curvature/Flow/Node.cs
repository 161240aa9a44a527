using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

internal enum NodeKind
{
    Constant,
    Data,
    Variable,

    /// <summary>Each entry is an entry of some operand: where paths meet, or in cells.</summary>
    Choice,

    Sum,
    Negation,

    /// <summary>Each entry is a product of an entry of each operand.</summary>
    Product,

    Atom,
}

/// <summary>Where data is evaluated or a row is added.</summary>
/// <param name="statement">The statement that does it.</param>
/// <param name="isUnconditional">Whether that statement runs exactly once, whatever the data.</param>
internal sealed class Site(Statement statement, bool isUnconditional)
{
    public Statement Statement => statement;

    public bool IsUnconditional => isUnconditional;
}

/// <summary>
/// A value that the model computes. What is proved of it holds of every entry, each time that it is computed.
/// </summary>
internal sealed class Node(int id, NodeKind kind, Origin origin)
{
    /// <summary>Greater than that of its operands, but for those that come round a loop.</summary>
    public int Id => id;

    public NodeKind Kind => kind;

    public Origin Origin => origin;

    public List<Node> Operands { get; } = [];

    public List<Node> Users { get; } = [];

    /// <summary>The constant, the data or the variable that a leaf stands for.</summary>
    public Expr? Leaf { get; init; }

    public Site? Site { get; init; }

    /// <summary>The expression of a sum that its author wrote, which can be computed again at its site.</summary>
    public Expr? Written { get; init; }

    /// <summary>Other forms of a product. It has whatever curvature any of them has.</summary>
    public List<Node> Alternatives { get; } = [];

    /// <summary>
    /// The product that a sum was multiplied out from. The terms show the curvature, but often only the factors show
    /// the sign.
    /// </summary>
    public Node? Factored { get; init; }

    public Atom? Atom { get; init; }

    /// <summary>The exponent of a power, if it is a constant.</summary>
    public double? Exponent => Atom is PowAtom ? Parameter : null;

    /// <summary>The composition rules of an atom.</summary>
    public CompositionRule[] Rules => field ??= Atom!.Rules(Parameter);

    private double? Parameter => Operands is [_, { Leaf: Constant constant }] ? constant.Value : null;

    public void Add(Node operand)
    {
        Operands.Add(operand);
        operand.Users.Add(this);
    }
}
