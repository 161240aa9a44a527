using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>An argument that must not be negative. The solver keeps it so.</summary>
/// <param name="Argument">Its index.</param>
/// <param name="Condition">C# on data that says whether the constraint applies; null if it always does.</param>
internal sealed record DomainConstraint(int Argument, string? Condition = null);

/// <summary>A smooth function of one or two scalars, applied entry by entry. Its derivatives are compiled in.</summary>
internal abstract record SmoothAtom : Atom
{
    protected static Routine Log { get; } = Routine.OfMath("Log");

    /// <summary>x / y, and 0 at x = 0 whatever y is.</summary>
    protected static Routine Ratio { get; } = Routine.OfSmooth("Ratio");

    /// <summary>Whether it calls either, since their vector forms round unlike the scalar ones.</summary>
    public abstract bool UsesExpOrLog { get; }

    /// <summary>Its domain, at whose edge its derivatives may be infinite.</summary>
    public abstract DomainConstraint[] Domain(Apply call);

    public abstract Formula Value(AtomCall f);

    /// <summary>Its derivative in each argument that may depend on a variable.</summary>
    public abstract Formula[] Gradient(AtomCall f);

    /// <summary>Its second derivatives: in the first argument, then across the two, then in the second.</summary>
    public abstract Formula[] Hessian(AtomCall f);

    /// <summary>What a Newton step in a row takes for those, where they would mislead it.</summary>
    public virtual Formula[] StepHessian(AtomCall f) => Hessian(f);

    /// <summary>
    /// Whether, as what varies nears the edge of its domain, it either grows without limit or stays smooth. No minimum
    /// then has an infinite derivative, which only slots for each cell can serve.
    /// </summary>
    public virtual bool IsBarrier(AtomCall f) => false;

    /// <summary>Its value where its first argument is 0, if that is simpler; this finds the cells to skip.</summary>
    public virtual Formula? AtZero(AtomCall f) => null;
}

/// <summary>A smooth atom within a formula: f(X) or f(X, Y).</summary>
internal sealed class AtomCall(SmoothAtom atom, bool hasDomain, params Formula[] arguments) : Formula(atom, arguments)
{
    public SmoothAtom Atom { get; } = atom;

    public bool HasDomain => hasDomain;

    public Formula X => Children[0];

    public Formula Y => Children[1];

    public override string Name => Atom.Name;
}
