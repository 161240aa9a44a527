using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>Admits groups, first come first served, once the bounds and ℓ₁ terms are known.</summary>
internal sealed class GroupRegister(Problem problem, ProximableStructure structure)
{
    private readonly List<ProximableGroup> _groups = [];
    private bool[]? _isTaken;

    /// <summary>Adds the group if it lies in one block, shares no variable, and has room within the bounds.</summary>
    public bool TryAdd(ProximableGroup group)
    {
        var indices = group.Indices;
        var isTaken = _isTaken ??= new bool[problem.VariableCount];
        var needsZeroPivots = group.Kind is GroupKind.AbsBall or GroupKind.Norm && structure.L1Centres is not null;
        for (var k = 0; k < indices.Length; k++)
        {
            if (isTaken[indices[k]]
                || (k > 0 && indices[k] == indices[k - 1])
                || (needsZeroPivots && structure.L1Centres![indices[k]] != 0))
                return false;
        }
        if (BlockOf(indices[0]) != BlockOf(indices[^1]) || !HasRoom(group))
            return false;
        foreach (var index in indices)
            isTaken[index] = true;
        _groups.Add(group);
        return true;
    }

    public ProximableGroup[] In(int block) => [.. _groups.Where(group => BlockOf(group.Indices[0]) == block)];

    private int BlockOf(int index)
    {
        var block = 1;
        while (index >= problem.Block(block).End)
            block++;
        return block;
    }

    private bool HasRoom(ProximableGroup group)
    {
        var least = 0.0;
        var most = 0.0;
        for (var k = 0; k < group.Indices.Length; k++)
        {
            var a = group.Coefficients[k];
            var lower = structure.Lower[group.Indices[k]];
            var upper = structure.Upper[group.Indices[k]];
            var centre = group.Centres?[k] ?? 0;
            var gap = Math.Abs(Math.Clamp(centre, lower, upper) - centre);
            least += group.Kind switch
            {
                GroupKind.Sum or GroupKind.CappedSum => Math.Min(a * lower, a * upper),
                GroupKind.Ball => a * gap * gap,
                _ => a * gap,
            };
            most += Math.Max(a * lower, a * upper);
        }
        return group.Kind == GroupKind.Norm
            ? least == 0
            : least < group.Limit && (group.Kind != GroupKind.Sum || most > group.Limit);
    }
}
