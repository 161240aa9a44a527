using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The sum of all entries.</summary>
internal sealed record SumAtom : SummingAtom
{
    public override AtomNotation Notation => AtomNotation.Function("Σ");

    public override Reduction Reduction => Reduction.Total;
}
