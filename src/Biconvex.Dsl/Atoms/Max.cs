using Biconvex.Dsl.Cones;

namespace Biconvex.Dsl.CompilerServices;

public abstract partial class NonsmoothAtom
{
    /// <summary>The largest argument.</summary>
    public static NonsmoothAtom Max { get; } = new MaxAtom();
}

/// <summary>The largest argument. Its dual set is the simplex.</summary>
internal sealed class MaxAtom : NonsmoothAtom
{
    internal override bool IsSmoothAwayFromZero => false;

    internal override double? ValueOfNothing => null;

    internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
    {
        var best = 0;
        for (var i = 1; i < arguments.Length; i++)
        {
            if (arguments[i] > arguments[best] || double.IsNaN(arguments[i]))
                best = i;
        }
        subgradient.Clear();
        subgradient[best] = 1;
        return arguments[best];
    }

    internal override void ProjectDual(Span<double> y) => Projections.OntoSimplex(y);

    internal override void WriteFace(
        ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
    {
        for (var i = 0; i < dual.Length; i++)
            face.AddPiece(i, 1, dual[i]);
    }

    internal override Epigraph Epigraph(int count) =>
        new(ConeKind.Orthant, [.. Enumerable.Range(0, count).Select(i => new EpigraphRow(i, 1))]);
}
