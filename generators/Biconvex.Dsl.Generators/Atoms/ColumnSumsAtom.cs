using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of each column.</summary>
internal sealed record ColumnSumsAtom : SummingAtom
{
    public override AtomNotation Notation => AtomNotation.Function(Name);

    public override Reduction Reduction => Reduction.ColumnSums;
}
