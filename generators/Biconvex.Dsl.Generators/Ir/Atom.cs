namespace Biconvex.Dsl.Generators.Ir;

/// <summary>The curvature of an atom in all its arguments together.</summary>
internal enum Convexity
{
    Affine,
    Convex,
    Concave,

    /// <summary>Each entry is a sum of products of an entry of each argument, which is then how it is proved.</summary>
    Bilinear,

    /// <summary>It hangs on a parameter or on a sign, so only the atom's own rules can tell.</summary>
    Conditional,
}

/// <summary>What stands around an atom's arguments in hover text.</summary>
internal sealed record AtomNotation(string Before, string After)
{
    public static AtomNotation Function(string name) => new(name + "(", ")");
}

/// <summary>
/// A function that may be applied to what depends on a variable. Each is one file in the folder <c>Atoms</c>, and
/// derives from one of the kinds there, which say how it is computed.
/// </summary>
internal abstract record Atom
{
    /// <summary>Its class's name without the suffix, which is also its name in the runtime's <c>Atoms</c>.</summary>
    public string Name => GetType().Name.Substring(0, GetType().Name.Length - nameof(Atom).Length);

    public abstract AtomNotation Notation { get; }

    public abstract Convexity Curvature { get; }

    /// <summary>One for each argument that may depend on a variable.</summary>
    public abstract Monotonicity[] Monotonicities { get; }

    /// <summary>The name of its second argument, if that must be data.</summary>
    public virtual string? Parameter => null;

    /// <summary>Its range, and so its sign, from the ranges of its arguments.</summary>
    public abstract Interval Range(Interval[] x);

    /// <summary>How its curvature follows from that of its arguments. An atom may add rules, or conditions.</summary>
    /// <param name="parameter">Its second argument, if that is a constant.</param>
    public virtual CompositionRule[] Rules(double? parameter) => Curvature switch
    {
        Convexity.Affine => CompositionRule.Affine(Monotonicities),
        Convexity.Convex => [CompositionRule.Convex(Monotonicities)],
        Convexity.Concave => [CompositionRule.Concave(Monotonicities)],
        _ => [],
    };

    /// <summary>The same value in terms of other atoms, if that is how it is to be computed; else null.</summary>
    /// <param name="call">The atom with its arguments.</param>
    /// <param name="share">Computes a vector or matrix once, into a local that may be read many times.</param>
    public virtual Expr? Expand(Apply call, Func<Expr, LocalRef> share) => null;

    public sealed override string ToString() => Name;
}
