using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>Matrices side by side.</summary>
internal sealed record AppendAtom : ArrangingAtom
{
    public override AtomNotation Notation => new("[", "]");
}
