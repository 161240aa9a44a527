namespace Biconvex.Dsl.CompilerServices;

public abstract partial class NonsmoothAtom
{
    /// <summary>|a|.</summary>
    public static NonsmoothAtom Abs { get; } = new AbsAtom();
}

/// <summary>|a|, with a subgradient in [−1, 1].</summary>
internal sealed class AbsAtom : ScalarAtom
{
    public override double MinSubgradient => -1;
}
