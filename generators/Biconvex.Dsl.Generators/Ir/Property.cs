namespace Biconvex.Dsl.Generators.Ir;

/// <summary>
/// What can be proved of every entry of a value. Those up to <see cref="LogConvex"/> speak of one block, with the
/// others frozen.
/// </summary>
internal enum Property
{
    Affine,
    Convex,
    Concave,

    /// <summary>
    /// Its absolute value is convex: it is affine, convex and nonnegative, or concave and nonpositive.
    /// </summary>
    ConvexInSize,

    /// <summary>It is not negative and its square root is convex, as a sum of squares is.</summary>
    RootConvex,

    /// <summary>It is not negative and its logarithm is convex, as a sum of exponentials is.</summary>
    LogConvex,

    Nonnegative,
    Nonpositive,

    /// <summary>It lies above the lower end of the range that the model's plain constraints give it.</summary>
    AboveFloor,

    /// <summary>It lies below the upper end of that range.</summary>
    BelowCeiling,
}
