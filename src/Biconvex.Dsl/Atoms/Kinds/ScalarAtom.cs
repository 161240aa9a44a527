using Biconvex.Dsl.Cones;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>max(a, m·a) of one argument, whose dual set is the interval [m, 1].</summary>
internal abstract class ScalarAtom : NonsmoothAtom
{
    /// <summary>m, which is at most 0.</summary>
    public abstract double MinSubgradient { get; }

    internal override bool IsSmoothAwayFromZero => true;

    internal override double? ValueOfNothing => null;

    internal override double Evaluate(ReadOnlySpan<double> arguments, Span<double> subgradient)
    {
        var argument = arguments[0];
        subgradient[0] = argument > 0 ? 1 : argument < 0 ? MinSubgradient : 0;
        return subgradient[0] == 0 ? Math.Max(argument, 0) : subgradient[0] * argument;
    }

    internal override void ProjectDual(Span<double> y) => y[0] = Math.Clamp(y[0], MinSubgradient, 1);

    internal override void WriteFace(
        ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
    {
        var width = 1 - MinSubgradient;
        face.AddPiece(0, 1, (dual[0] - MinSubgradient) / width);
        if (MinSubgradient != 0)
            face.Add(0, MinSubgradient);
        face.EndPiece((1 - dual[0]) / width);
    }

    internal override Epigraph Epigraph(int count) =>
        new(ConeKind.Orthant, [new(0, 1), MinSubgradient == 0 ? EpigraphRow.Zero : new(0, MinSubgradient)]);
}
