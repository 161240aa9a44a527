namespace Biconvex.Dsl.Generators.Ir;

/// <summary>
/// A small smooth function of a few operands, for a scalar or for each entry: what one step computes, or a derivative
/// of that. Formulas are compared by value. The constructors keep the user's grouping, so that a value rounds as
/// theirs does; the operators, which derivatives are written with, simplify.
/// </summary>
internal abstract class Formula
{
    private readonly object? _label;
    private readonly int _hash;

    /// <param name="label">What tells it from others of its class that have the same children.</param>
    /// <param name="children">What it is computed from.</param>
    protected Formula(object? label, params Formula[] children)
    {
        _label = label;
        _hash = children.Aggregate(label?.GetHashCode() ?? 0, (hash, child) => unchecked(hash * 31 + child._hash + 1));
        Children = children;
        Blocks = children.Aggregate((label as Operand)?.Blocks ?? 0, (blocks, child) => blocks | child.Blocks);
        Size = 1 + children.Sum(child => child.Size);
    }

    public IReadOnlyList<Formula> Children { get; }

    /// <summary>The blocks that it may depend on, as a bit mask.</summary>
    public ulong Blocks { get; }

    /// <summary>The number of its nodes.</summary>
    public int Size { get; }

    /// <summary>A capitalised identifier for what holds its value in generated code.</summary>
    public abstract string Name { get; }

    public IEnumerable<Formula> Nodes => [this, .. Children.SelectMany(child => child.Nodes)];

    /// <summary>Its distinct operands, from left to right.</summary>
    public List<Operand> Operands => [.. Nodes.OfType<Leaf>().Select(leaf => leaf.Operand).Distinct()];

    public static implicit operator Formula(double value) =>
        value < 0 ? new Minus(new Literal(-value)) : new Literal(value);

    public static Formula operator -(Formula x) => x is Minus ? x.Children[0] : new Minus(x);

    public static Formula operator +(Formula x, Formula y) => new Plus(x, y);

    public static Formula operator -(Formula x, Formula y) => new Plus(x, -y);

    public static Formula operator *(Formula x, Formula y) => (x, y) switch
    {
        (Minus, _) => -(-x * y),
        (_, Minus) => -(x * -y),
        (Literal { Value: 1 }, _) => y,
        (_, Literal { Value: 1 }) => x,
        (_, Over { Children: [Literal { Value: 1 }, var divisor] }) => x / divisor,
        _ => new Times(x, y),
    };

    public static Formula operator /(Formula x, Formula y) => x is Minus ? -(-x / y) : new Over(x, y);

    public sealed override bool Equals(object? obj) =>
        ReferenceEquals(this, obj)
        || (obj is Formula other && _hash == other._hash && GetType() == other.GetType()
            && Equals(_label, other._label) && Children.SequenceEqual(other.Children));

    public sealed override int GetHashCode() => _hash;
}

internal sealed class Literal(double value) : Formula(value)
{
    public double Value { get; } = value;

    public override string Name => "Constant";
}

internal sealed class Leaf(Operand operand) : Formula(operand)
{
    public Operand Operand { get; } = operand;

    public override string Name => Operand.Name;
}

/// <summary>
/// A number that the surrounding code has at hand, such as the weight that a derivative is scaled by.
/// </summary>
internal sealed class Given(string code) : Formula(code)
{
    public string Code { get; } = code;

    public override string Name => nameof(Given);
}

internal sealed class Plus(params Formula[] terms) : Formula(null, terms)
{
    public override string Name => Children.Any(term => term is Minus) ? "Difference" : "Sum";
}

internal sealed class Minus(Formula operand) : Formula(null, operand)
{
    public override string Name => "Negated";
}

internal sealed class Times(Formula left, Formula right) : Formula(null, left, right)
{
    public override string Name => "Product";
}

internal sealed class Over(Formula numerator, Formula denominator) : Formula(null, numerator, denominator)
{
    public override string Name => "Quotient";
}

/// <summary>1 where the left is at most the right, and 0 elsewhere. Only second derivatives may hold one.</summary>
internal sealed class Indicator(Formula left, Formula right) : Formula(null, left, right)
{
    public override string Name => nameof(Indicator);
}

/// <summary>A call that is not differentiated: an atom's value, or a piece of one of its derivatives.</summary>
internal sealed class Invocation(Routine routine, params Formula[] arguments) : Formula(routine, arguments)
{
    public Routine Routine { get; } = routine;

    public override string Name => Routine.Name;
}

/// <summary>A static method that generated code calls.</summary>
/// <param name="Name">Its name.</param>
/// <param name="ScalarClass">The class that has it for <c>double</c>.</param>
/// <param name="VectorClass">The class that has it for <c>Lanes</c>.</param>
internal sealed record Routine(string Name, string ScalarClass, string VectorClass = "Bcx::Lanes")
{
    public static Routine OfMath(string name) => new(name, "Sys::Math");

    public static Routine OfAtoms(string name) => new(name, "Dsl::Atoms");

    public static Routine OfSmooth(string name) => new(name, "Bcx::Smooth");

    public Formula Of(params Formula[] arguments) => new Invocation(this, arguments);
}
