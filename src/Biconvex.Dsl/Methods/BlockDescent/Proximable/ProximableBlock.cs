using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>One block's share of a <see cref="ProximableStructure"/>.</summary>
/// <param name="Number">From 1.</param>
/// <param name="Range">Its part of a point.</param>
/// <param name="Groups">Its sets and norms, beyond bounds.</param>
/// <param name="Obstacle">
/// Null if the block appears only in terms of fixed weight and in proximable structure; else where else, for the log.
/// </param>
internal sealed record ProximableBlock(int Number, Extent Range, ProximableGroup[] Groups, string? Obstacle)
{
    public ulong Mask => Blocks.Of(Number);

    public ProximableGroup[] Norms { get; } = Array.FindAll(Groups, group => group.Kind == GroupKind.Norm);
}
