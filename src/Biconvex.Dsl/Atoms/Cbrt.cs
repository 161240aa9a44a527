namespace Biconvex.Dsl.CompilerServices;

public readonly partial struct Lanes
{
    /// <inheritdoc cref="Math.Cbrt"/>
    public static Lanes Cbrt(Lanes x)
    {
        for (var lane = 0; lane < Count; lane++)
            x = x.With(lane, Math.Cbrt(x.At(lane)));
        return x;
    }
}
