using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>An atom that is computed, and so differentiated, as an expression of others.</summary>
internal abstract record CompositeAtom : Atom
{
    public abstract override Expr Expand(Apply call, Func<Expr, LocalRef> share);

    protected static Apply Total(Expr entries, Apply call) => new(new SumAtom(), [entries], Shape.Scalar, call.Origin);

    protected static Apply OfEach(Atom atom, Expr x) => new(atom, [x], x.Shape, x.Origin);
}
