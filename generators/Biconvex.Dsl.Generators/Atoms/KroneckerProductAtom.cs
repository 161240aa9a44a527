using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>A ⊗ B, computed entry by entry from copies of both that have its size.</summary>
internal sealed record KroneckerProductAtom : CompositeAtom
{
    public override AtomNotation Notation => AtomNotation.Function("kron");

    public override Convexity Curvature => Convexity.Bilinear;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone, Monotonicity.Nonmonotone];

    public override Interval Range(Interval[] x) => x[0] * x[1];

    public override Expr Expand(Apply call, Func<Expr, LocalRef> share)
    {
        call = call with { Arguments = [.. call.Arguments.Select(share)] };
        Apply Factor(bool isLeft) => call with { Atom = new KroneckerFactorAtom { IsLeft = isLeft } };
        return new Product([Factor(isLeft: true), Factor(isLeft: false)], Shape.Matrix, call.Origin);
    }
}

/// <summary>The entries of one of two matrices, each where their Kronecker product multiplies it.</summary>
internal sealed record KroneckerFactorAtom : ArrangingAtom
{
    public bool IsLeft { get; init; }

    public override AtomNotation Notation => AtomNotation.Function(IsLeft ? "left" : "right");

    public override string Layout(string[] x, string source) =>
        $"KroneckerFactor({x[0]}, {x[1]}, isLeft: {Spelling.Bool(IsLeft)})";
}
