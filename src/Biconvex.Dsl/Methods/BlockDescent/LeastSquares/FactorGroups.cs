using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>The sets and norms within one factor, and where in the factor their variables lie.</summary>
internal sealed class FactorGroups
{
    private readonly int _offset;

    /// <summary>For each slot from the factor's first, its entry, counted column by column.</summary>
    private readonly int[] _entries = [];
    private readonly bool[] _isTied = [];

    public FactorGroups(View factor, ProximableGroup[] groups)
    {
        Factor = factor;
        All = groups;
        _offset = factor.Offset;
        ByComponent = new List<ProximableGroup>?[factor.Columns];
        if (groups.Length == 0)
            return;
        _entries = new int[factor[factor.Rows - 1, factor.Columns - 1] + 1 - _offset];
        _isTied = new bool[factor.Count];
        for (var entry = 0; entry < factor.Count; entry++)
            _entries[factor.Flat(entry) - _offset] = entry;
        foreach (var group in groups)
        {
            var component = Place(group.Indices[0]).Component;
            foreach (var slot in group.Indices)
            {
                _isTied[_entries[slot - _offset]] = true;
                ByComponent = Place(slot).Component == component ? ByComponent : null;
            }
            if (ByComponent is not null)
                (ByComponent[component] ??= []).Add(group);
        }
        LargestGroup = groups.Max(group => group.Indices.Length);
    }

    public View Factor { get; }

    public ProximableGroup[] All { get; }

    /// <summary>
    /// The groups within each component, as the unit ball of a dictionary's word is; null if one ties two components.
    /// </summary>
    public List<ProximableGroup>?[]? ByComponent { get; }

    public int LargestGroup { get; }

    [MethodImpl(Simd.Inline)]
    public bool IsTied(int row, int component) => _isTied.Length > 0 && _isTied[row + component * Factor.Rows];

    [MethodImpl(Simd.Inline)]
    public (int Component, int Row) Place(int slot) => Math.DivRem(_entries[slot - _offset], Factor.Rows);
}

/// <summary>
/// Minimises a model of the terms that is separable, with one curvature for each component, over a factor's sets.
/// </summary>
internal sealed class SeparableStep(ProximableStructure structure, FactorGroups groups)
{
    private readonly GroupProx _prox = new(structure);
    private readonly double[] _curvature = new double[groups.LargestGroup];
    private readonly double[] _pull = new double[groups.LargestGroup];
    private readonly double[] _x = new double[groups.LargestGroup];

    /// <summary>
    /// Moves one component's variables that are in no group, from where the model was made. Descent is minus half its
    /// gradient.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void MoveUntied(
        int component, in StridedMatrix x, in StridedMatrix from, in StridedMatrix descent, double curvature)
    {
        for (var i = 0; i < x.Rows; i++)
        {
            if (!groups.IsTied(i, component))
                x[i, component] = Coordinate.Of(structure, groups.Factor[i, component])
                    .Minimize(from[i, component], curvature, descent[i, component]);
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Move(
        ProximableGroup group, in StridedMatrix x, in StridedMatrix from, in StridedMatrix descent, double[] curvatures)
    {
        var slots = group.Indices;
        for (var at = 0; at < slots.Length; at++)
        {
            var (k, i) = groups.Place(slots[at]);
            _curvature[at] = 2 * (curvatures[k] + (structure.Ridge?[slots[at]] ?? 0));
            _pull[at] = 2 * (curvatures[k] * from[i, k] + descent[i, k]) - (structure.Linear?[slots[at]] ?? 0);
        }
        _prox.Solve(
            group, _curvature.AsSpan(0, slots.Length), _pull.AsSpan(0, slots.Length), _x.AsSpan(0, slots.Length));
        for (var at = 0; at < slots.Length; at++)
            x.Items[slots[at]] = _x[at];
    }
}
