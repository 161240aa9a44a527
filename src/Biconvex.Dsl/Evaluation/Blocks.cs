namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// Sets of blocks as bit masks. Blocks past 62 share a bit, which costs only speed; the top bit stands for data.
/// </summary>
internal static class Blocks
{
    public const ulong All = ulong.MaxValue;

    public const ulong Data = 1UL << 63;

    public static ulong Of(int block) => 1UL << Math.Min(block - 1, 62);

    /// <summary>One block, or all for null.</summary>
    public static ulong Of(int? block) => block is { } one ? Of(one) : All;
}

/// <summary>Which of a model's members a pass runs over.</summary>
[Flags]
internal enum Parts
{
    Objective = 1,
    Constraints = 2,
    All = Objective | Constraints,
}
