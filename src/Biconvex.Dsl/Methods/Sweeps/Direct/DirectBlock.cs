using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>One block's share of a <see cref="DirectStructure"/>.</summary>
/// <param name="Number">From 1.</param>
/// <param name="Range">Its part of a point.</param>
/// <param name="Groups">Its sets and norms, beyond bounds.</param>
/// <param name="Obstacle">Null if the block appears only in terms of fixed weight and in direct structure; else where else, for the log.</param>
internal sealed record DirectBlock(int Number, Extent Range, DirectGroup[] Groups, string? Obstacle)
{
    public ulong Mask => Blocks.Of(Number);

    public DirectGroup[] Norms { get; } = Array.FindAll(Groups, group => group.Kind == GroupKind.Norm);
}
