using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>An atom that is computed, and so differentiated, as an expression of others.</summary>
internal abstract record CompositeAtom : Atom
{
    public abstract override Expr Expand(Apply call, Func<Expr, LocalRef> share);

    protected static Apply Total(Expr entries, Apply call) => new(new SumAtom(), [entries], Shape.Scalar, call.Origin);

    /// <summary>Another atom, of each entry of this one's argument.</summary>
    protected static Apply OfEach(Atom atom, Apply call) => call with { Atom = atom, Shape = call.Arguments[0].Shape };
}
