using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of each row.</summary>
internal sealed record RowSumsAtom : SummingAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Reduction Reduction => Reduction.RowSums;
}
