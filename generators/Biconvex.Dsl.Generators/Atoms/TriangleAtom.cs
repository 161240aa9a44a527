using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>The entries of a matrix on one side of its diagonal.</summary>
internal sealed record TriangleAtom : ArrangingAtom
{
    public bool IsLower { get; init; }

    /// <summary>Whether the diagonal is left out.</summary>
    public bool IsStrict { get; init; }

    public override AtomNotation Notation =>
        AtomNotation.Function($"{(IsStrict ? "Strictly" : "")}{(IsLower ? "Lower" : "Upper")}Triangle");

    public override bool HasZeros => true;

    public override string Layout(string[] x, string source) =>
        $"Triangle({x[0]}, isLower: {Spelling.Bool(IsLower)}, isStrict: {Spelling.Bool(IsStrict)})";
}
