using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>Matrices corner to corner.</summary>
internal sealed record DiagonalStackAtom : ArrangingAtom
{
    public override AtomNotation Notation => AtomNotation.Function("diag");

    public override bool HasZeros => true;
}
