using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>linear × u + quadratic × u², where u is the value of a slot that holds a variable or an atom.</summary>
internal record struct Monomials(int Slot, double Linear, double Quadratic);

/// <summary>
/// Records the constraints' partials at the origin, and expands a slot into a sum of functions of one variable or atom
/// each.
/// </summary>
internal sealed class RowTape : PartialsObserver
{
    private const int Tangled = -1;

    private readonly int _variableCount, _firstSlot, _maxEdges;
    private readonly List<Edge> _edges = [default];
    private readonly Node[] _nodes;
    private readonly Stack<(int Slot, double Weight, bool IsShared)> _pending = [];
    private readonly List<Monomials> _found = [];
    private long _stepsLeft;

    public RowTape(Evaluator evaluator)
    {
        var problem = evaluator.Problem;
        _variableCount = problem.VariableCount;
        _firstSlot = problem.Binder.ObjectiveEnd.Slots;
        _maxEdges = (int)Math.Min(int.MaxValue / 2, (1 << 21) + 8L * _variableCount);
        _nodes = new Node[problem.Binder.SlotCount - _firstSlot];
        foreach (var term in problem.Terms.Skip(problem.Binder.ObjectiveEnd.Terms))
            _nodes[term.Result - _firstSlot].LastEdge = Tangled;
        foreach (var row in problem.Rows)
            CountRead(row.Slot);
        foreach (var slot in problem.AtomArguments[problem.ObjectiveArgumentCount..])
            CountRead(slot);
        evaluator.Observe(this, Parts.Constraints);

        // Shared values can make the expansions far longer than the tape.
        _stepsLeft = 1000 + 8L * (_edges.Count + problem.Rows.Length);
    }

    public override void First(int result, int operand, double value)
    {
        CountRead(operand);
        Add(result, new(operand, -1, value));
    }

    public override void Second(int result, int left, int right, double value, ulong varies)
    {
        if (varies == 0)
            Add(result, new(left, right, value));
        else
            _nodes[result - _firstSlot].LastEdge = Tangled;
    }

    public override void AtomCalls(ReadOnlySpan<AtomCall> calls)
    {
        foreach (ref readonly var call in calls)
            _nodes[call.Result - _firstSlot].IsAtomCall = true;
    }

    /// <summary>
    /// The slot less its value at the origin, by ascending slots, valid until the next call. It is empty if the slot is
    /// no such sum, or holds an atom that something else reads too.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Monomials> Expand(int slot, double weight)
    {
        _found.Clear();
        _pending.Clear();
        _pending.Push((slot, weight, false));
        while (_pending.TryPop(out var next))
        {
            if (next.Slot < _variableCount)
                _found.Add(new(next.Slot, next.Weight, 0));
            else if (next.Slot >= _firstSlot && !Open(next.Slot, next.Weight, next.IsShared))
                return [];
        }
        return Merge();
    }

    /// <summary>Whether the slot is coefficient × variable + a constant.</summary>
    public bool IsAffineInOne(int slot, out int variable, out double coefficient) =>
        IsChain(slot, out variable, out coefficient) && variable < _variableCount;

    private void CountRead(int slot)
    {
        if (slot >= _firstSlot)
            _nodes[slot - _firstSlot].Reads++;
    }

    private void Add(int result, Edge edge)
    {
        ref var node = ref _nodes[result - _firstSlot];
        if (node.LastEdge == Tangled || _edges.Count > _maxEdges)
        {
            node.LastEdge = Tangled;
            return;
        }
        _edges.Add(edge with { Previous = node.LastEdge });
        node.LastEdge = _edges.Count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Open(int slot, double weight, bool isShared)
    {
        var node = _nodes[slot - _firstSlot];
        isShared |= node.Reads > 1;
        if (node.IsAtomCall)
        {
            _found.Add(new(slot, weight, 0));
            return !isShared;
        }
        for (var index = node.LastEdge; index > 0; index = _edges[index].Previous)
        {
            var edge = _edges[index];
            if (--_stepsLeft < 0)
                return false;
            if (edge.Right < 0)
                _pending.Push((edge.Left, weight * edge.Value, isShared));
            else if (IsChain(edge.Left, out var left, out var leftDerivative)
                && IsChain(edge.Right, out var right, out var rightDerivative)
                && left == right)
                _found.Add(new(left, 0, weight * edge.Value * leftDerivative * rightDerivative));
            else
                return false;
        }
        return node.LastEdge != Tangled;
    }

    /// <summary>
    /// Whether the slot is an affine function of one variable or atom, through steps that read nothing else but
    /// constants.
    /// </summary>
    private bool IsChain(int slot, out int source, out double coefficient)
    {
        for ((source, coefficient) = (slot, 1); source >= _firstSlot && !_nodes[source - _firstSlot].IsAtomCall;)
        {
            var index = _nodes[source - _firstSlot].LastEdge;
            var only = 0;
            for (; index > 0; index = _edges[index].Previous)
            {
                if (_edges[index].Right < 0 && IsConstant(_edges[index].Left))
                    continue;
                if (only > 0 || _edges[index].Right >= 0)
                    return false;
                only = index;
            }
            if (only == 0)
                return false;
            source = _edges[only].Left;
            coefficient = coefficient * _edges[only].Value;
        }
        return !IsConstant(source) && double.IsNormal(coefficient);
    }

    private bool IsConstant(int slot) =>
        slot >= _variableCount
        && (slot < _firstSlot || _nodes[slot - _firstSlot] is { LastEdge: 0, IsAtomCall: false });

    private ReadOnlySpan<Monomials> Merge()
    {
        var found = CollectionsMarshal.AsSpan(_found);
        found.Sort(static (left, right) => left.Slot.CompareTo(right.Slot));
        var count = 0;
        for (var k = 0; k < found.Length;)
        {
            var sum = found[k];
            for (k++; k < found.Length && found[k].Slot == sum.Slot; k++)
                sum = new(sum.Slot, sum.Linear + found[k].Linear, sum.Quadratic + found[k].Quadratic);
            if (!double.IsFinite(sum.Linear + sum.Quadratic))
                return [];
            if (sum.Linear != 0 || sum.Quadratic != 0)
                found[count++] = sum;
        }
        return found[..count];
    }

    /// <summary>A first partial if Right is negative, else a second. Edges are counted from 1.</summary>
    private readonly record struct Edge(int Left, int Right, double Value, int Previous = 0);

    private record struct Node(int LastEdge, int Reads, bool IsAtomCall);
}
