using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>Rows of blocks, one below the other. Each is an <see cref="AppendAtom"/>.</summary>
internal sealed record BlocksAtom : ArrangingAtom
{
    public override AtomNotation Notation => new("[", "]");

    public override string Layout(string[] x, string source) => $"Stack({source}, {string.Join(", ", x)})";
}
