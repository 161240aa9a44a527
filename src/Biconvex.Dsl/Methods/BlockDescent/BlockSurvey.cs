using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Shares a block's variables and groups out among the parts of its plan, and keeps the first reason why that fails.
/// </summary>
internal sealed class BlockSurvey(Problem problem, ProximableStructure structure, ProximableBlock block)
{
    public const string DifferentArrangements = "its terms share variables in different arrangements";

    private readonly Extent _range = block.Range;

    /// <summary>For each variable of the block, the number of the claim that took it, or 0.</summary>
    private readonly int[] _claims = LargeArrays.Zeros<int>(block.Range.Count);
    private int _claimCount, _groupsTaken;

    public ProximableStructure Structure => structure;

    public Extent Range => _range;

    public string? Obstacle { get; private set; }

    /// <summary>
    /// Whether the block holds some slots that are evenly spaced in a list. It must hold all or none, and all must be
    /// variables, since sweeps evaluate nothing between visits.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public bool HoldsAll(ReadOnlySpan<int> slots, int first, int step, int count)
    {
        var held = 0;
        var highest = 0;
        for (var k = 0; k < count; k++)
        {
            var slot = slots[first + k * step];
            held += slot >= _range.Start && slot < _range.End ? 1 : 0;
            highest = Math.Max(highest, slot);
        }
        if (highest >= problem.Binder.HeldEnd)
            Fail("a factor in its loss is computed, and not a plain variable");
        return held > 0 && (held == count || Fail(DifferentArrangements));
    }

    /// <summary>Takes variables of the block that nothing else may have.</summary>
    [MethodImpl(Simd.Hot)]
    public void Claim(ReadOnlySpan<int> slots)
    {
        _claimCount++;
        foreach (var slot in slots)
            Claim(slot);
    }

    /// <summary>Takes variables of the block that nothing else may have. Returns the claim's number.</summary>
    [MethodImpl(Simd.Hot)]
    public int Claim(View slots)
    {
        var claim = ++_claimCount;
        slots = slots.RowStride > slots.ColumnStride ? slots.Transpose() : slots;
        for (var j = 0; j < slots.Columns; j++)
        {
            for (var i = 0; i < slots.Rows; i++)
                Claim(slots[i, j]);
        }
        return claim;
    }

    /// <summary>Takes the groups that lie wholly within a claim.</summary>
    public ProximableGroup[] TakeGroups(int claim)
    {
        var groups = Array.FindAll(block.Groups, group => IsWithin(group, claim));
        _groupsTaken += groups.Length;
        return groups;
    }

    /// <summary>The variables that nothing has claimed.</summary>
    public int[] Finish()
    {
        if (_groupsTaken < block.Groups.Length)
            Fail("a set or a norm ties variables that are not one factor of plain least squares");
        return _claims.AsSpan().Contains(0)
            ? [.. Enumerable.Range(_range.Start, _range.Count).Where(slot => _claims[slot - _range.Start] == 0)]
            : [];
    }

    /// <summary>Notes an obstacle, and returns false.</summary>
    public bool Fail(string reason)
    {
        Obstacle ??= reason;
        return false;
    }

    [MethodImpl(Simd.Inline)]
    private void Claim(int slot)
    {
        ref var owner = ref _claims[slot - _range.Start];
        if (owner != 0)
            Fail(DifferentArrangements);
        owner = _claimCount;
    }

    [MethodImpl(Simd.Hot)]
    private bool IsWithin(ProximableGroup group, int claim)
    {
        foreach (var slot in group.Indices)
        {
            if (_claims[slot - _range.Start] != claim)
                return false;
        }
        return true;
    }
}
