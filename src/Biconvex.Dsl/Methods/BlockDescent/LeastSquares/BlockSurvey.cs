using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Shares a block's variables and groups out among the parts of its plan, and keeps the first reason why that fails.
/// </summary>
internal sealed class BlockSurvey(Problem problem, ProximableStructure structure, ProximableBlock block)
{
    private readonly Extent _range = block.Range;

    /// <summary>For each variable of the block, the number of the claim that took it, or 0.</summary>
    private readonly int[] _claims = new int[block.Range.Count];
    private int _claimCount, _groupsTaken;

    public ProximableStructure Structure => structure;

    public Extent Range => _range;

    public string? Obstacle { get; private set; }

    [MethodImpl(Simd.Inline)]
    public bool Holds(int slot) => slot >= _range.Start && slot < _range.End;

    /// <summary>Sweeps evaluate nothing between visits, so a solver can read only variables.</summary>
    [MethodImpl(Simd.Inline)]
    public bool IsVariable(int slot) =>
        slot < problem.VariableCount
        || Fail("an operand of its least-squares term is computed, and not a plain variable");

    [MethodImpl(Simd.Inline)]
    public bool IsConvex(double weight) =>
        (weight >= 0 && double.IsFinite(weight))
        || Fail("its least-squares term has a weight that is negative or not fixed");

    /// <summary>
    /// Which of two factors, given by their first slots, the block holds; null unless it holds just one.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public Side? OwnSide(int left, int right) =>
        IsVariable(left)
            && IsVariable(right)
            && (Holds(left) != Holds(right) || Fail("it does not hold exactly one factor of its least-squares term"))
            ? Holds(left) ? Side.Left : Side.Right
            : null;

    /// <summary>Takes variables of the block that nothing else may have. Returns the claim's number.</summary>
    [MethodImpl(Simd.Hot)]
    public int Claim(View slots)
    {
        var claim = ++_claimCount;
        slots = slots.RowStride > slots.ColumnStride ? slots.Transpose() : slots;
        for (var j = 0; j < slots.Columns; j++)
        {
            for (var i = 0; i < slots.Rows; i++)
            {
                ref var owner = ref _claims[slots[i, j] - _range.Start];
                if (owner != 0)
                    Fail("its least-squares terms share variables in different arrangements");
                owner = claim;
            }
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
            Fail("a set or a norm ties variables that are not one factor of a matrix product");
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
