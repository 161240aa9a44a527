using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of the diagonal of a square matrix.</summary>
internal sealed record TraceAtom : SummingAtom
{
    public override AtomNotation Notation => AtomNotation.Function("trace");

    public override Reduction Reduction => Reduction.Total;

    public override Expr Expand(Apply call, Func<Expr, LocalRef> share)
    {
        var matrix = new Slice(SliceKind.Square, share(call.Arguments[0]), [], Shape.Matrix, call.Origin);
        var diagonal = new Slice(SliceKind.Diagonal, matrix, [], Shape.Vector, call.Origin);
        return call with { Atom = new SumAtom(), Arguments = [diagonal] };
    }
}
