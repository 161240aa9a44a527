using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>Consecutive blocks that move together.</summary>
internal sealed class Scope(ProximableBlock[] blocks)
{
    public ProximableBlock[] Blocks => blocks;

    public Extent Range { get; } = blocks.Length == 0
        ? default
        : new(blocks[0].Range.Start, blocks[^1].Range.End - blocks[0].Range.Start);

    public ulong Mask { get; } = blocks.Aggregate(0UL, (mask, block) => mask | block.Mask);

    public ProximableGroup[] Groups { get; } = blocks is [var only]
        ? only.Groups
        : [.. blocks.SelectMany(block => block.Groups)];
}
