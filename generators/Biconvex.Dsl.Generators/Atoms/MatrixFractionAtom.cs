using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>vᵀP⁻¹v. For a P that is data it is a sum of squares.</summary>
internal sealed record MatrixFractionAtom : ArrayAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Convexity Curvature => Convexity.Convex;

    public override Monotonicity[] Monotonicities => [Monotonicity.Nonmonotone, Monotonicity.Nonmonotone];

    public override bool NeedsCone => true;

    public override Interval Range(Interval[] x) => Interval.Nonnegative;

    public override string GradientNotation(int argument, string[] x) =>
        argument == 0 ? $"2G·{x[1]}⁻¹{x[0]}" : $"−G·({x[1]}⁻¹{x[0]})({x[1]}⁻¹{x[0]})ᵀ";

    public override Expr? Expand(Apply call, Func<Expr, LocalRef> share)
    {
        if (call.Arguments is not [var v, Data matrix])
            return null;
        var name = Spelling.Quoted(matrix.Origin.Text);
        var code = $"Bcx::MatrixRoot.OfInverse(Bcx::DataView.Of({matrix.Code.Text}, {name}), {name})";
        var root = matrix with { Code = matrix.Code with { Text = code } };
        var image = new MatrixProduct(root, v, v.Shape, call.Origin);
        return call with { Atom = new SumSquaresAtom(), Arguments = [image] };
    }
}
