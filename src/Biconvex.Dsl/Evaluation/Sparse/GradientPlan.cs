using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// Chains the partials of the steps into a sparse gradient for each slot that needs one: the outputs, the operands of
/// second partials, and whatever is read twice. A slot that is read once is folded into its reader, so a long sum stays
/// linear.
/// </summary>
internal sealed class GradientPlan
{
    private readonly Extent[] _gradients;
    private readonly bool[] _isReached;
    private readonly List<int> _columns;
    private readonly List<(int Partial, int Through)> _folds;
    private readonly List<(int Target, int Partial, int Source)> _products;
    private readonly int _inputCount;

    private GradientPlan(int slotCount, int[] inputSlots, int partialCount)
    {
        _gradients = new Extent[slotCount];
        _isReached = new bool[slotCount];
        _inputCount = inputSlots.Length;
        _columns = new(_inputCount + partialCount);
        _folds = new(partialCount);
        _products = new(partialCount);
        _columns.AddRange(Enumerable.Range(0, _inputCount));
        for (var input = 0; input < inputSlots.Length; input++)
            _gradients[inputSlots[input]] = new(input, 1);
    }

    /// <summary>The input that each entry of each gradient belongs to, ascending within a gradient.</summary>
    public ReadOnlySpan<int> Columns => CollectionsMarshal.AsSpan(_columns);

    public int ProductCount => _products.Count;

    /// <summary>Null if it would take more multiplications than the budget.</summary>
    public static GradientPlan? Create(StepGraph graph, int slotCount, int[] inputSlots, int[] outputSlots, long budget)
    {
        var plan = new GradientPlan(slotCount, inputSlots, graph.Firsts.Length);
        var operands = new OperandLists(graph, slotCount);
        var isKept = FindKept(graph, slotCount, outputSlots);
        var position = new int[inputSlots.Length];
        Array.Fill(position, -1);
        Stack<(int Slot, int Through)> pending = [];
        foreach (var slot in operands.InOrderOfUse(graph, outputSlots, plan._isReached))
        {
            if (isKept[slot] && operands.Of(slot).Length > 0)
                plan.Chain(slot, graph, operands, isKept, position, pending);
            if (plan.ProductCount > budget)
                return null;
        }
        return plan;
    }

    /// <summary>Where the slot's gradient lies among the entries; empty for a constant.</summary>
    public Extent Of(int slot) => _gradients[slot];

    /// <summary>Whether an output depends on the slot.</summary>
    public bool IsReached(int slot) => _isReached[slot];

    /// <summary>Computes the entries from the partials, which it overwrites.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TProduct>(double[] partials, double[] entries)
        where TProduct : struct, IDerivativeProduct
    {
        entries.AsSpan(0, _inputCount).Fill(1);
        entries.AsSpan(_inputCount).Clear();
        foreach (var (partial, through) in CollectionsMarshal.AsSpan(_folds))
            partials[partial] = TProduct.Times(partials[partial], partials[through]);
        foreach (var (target, partial, source) in CollectionsMarshal.AsSpan(_products))
            entries[target] += TProduct.Times(partials[partial], entries[source]);
    }

    private static bool[] FindKept(StepGraph graph, int slotCount, int[] outputSlots)
    {
        var isKept = new bool[slotCount];
        var isRead = new bool[slotCount];
        foreach (var (_, operand) in graph.Firsts)
        {
            isKept[operand] = isRead[operand];
            isRead[operand] = true;
        }
        foreach (var (_, left, right) in graph.Seconds)
            isKept[left] = isKept[right] = true;
        foreach (var slot in outputSlots)
            isKept[slot] = true;
        return isKept;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Chain(
        int slot,
        StepGraph graph,
        OperandLists operands,
        bool[] isKept,
        int[] position,
        Stack<(int Slot, int Through)> pending)
    {
        var firstColumn = _columns.Count;
        var firstProduct = _products.Count;
        pending.Push((slot, -1));
        while (pending.TryPop(out var next))
        {
            foreach (var partial in operands.Of(next.Slot))
            {
                if (next.Through >= 0)
                    _folds.Add((partial, next.Through));
                var operand = graph.Firsts[partial].Operand;
                Deadline.PollItems(1 + _gradients[operand].Count);
                if (!isKept[operand] && operands.Of(operand).Length > 0)
                    pending.Push((operand, partial));
                for (var source = _gradients[operand].Start; source < _gradients[operand].End; source++)
                {
                    var column = _columns[source];
                    if (position[column] < firstColumn)
                    {
                        position[column] = _columns.Count;
                        _columns.Add(column);
                    }
                    _products.Add((column, partial, source));
                }
            }
        }

        CollectionsMarshal.AsSpan(_columns)[firstColumn..].Sort();
        for (var entry = firstColumn; entry < _columns.Count; entry++)
            position[_columns[entry]] = entry;
        foreach (ref var product in CollectionsMarshal.AsSpan(_products)[firstProduct..])
            product.Target = position[product.Target];
        _gradients[slot] = new(firstColumn, _columns.Count - firstColumn);
    }

    /// <summary>The first partials of each slot.</summary>
    private sealed class OperandLists
    {
        private readonly int[] _starts, _partials;

        public OperandLists(StepGraph graph, int slotCount)
        {
            var firsts = graph.Firsts;
            _starts = new int[slotCount + 2];
            _partials = new int[firsts.Length];
            foreach (var (result, _) in firsts)
                _starts[result + 2]++;
            for (var slot = 2; slot < _starts.Length; slot++)
                _starts[slot] += _starts[slot - 1];
            for (var partial = 0; partial < firsts.Length; partial++)
                _partials[_starts[firsts[partial].Result + 1]++] = partial;
        }

        public ReadOnlySpan<int> Of(int slot) => _partials.AsSpan(_starts[slot], _starts[slot + 1] - _starts[slot]);

        /// <summary>The slots that the outputs depend on, each after its operands.</summary>
        public List<int> InOrderOfUse(StepGraph graph, int[] outputSlots, bool[] isReached)
        {
            List<int> order = new(isReached.Length);
            Stack<(int Slot, int Next)> path = [];
            foreach (var output in outputSlots)
            {
                if (!isReached[output])
                    path.Push((output, _starts[output]));
                isReached[output] = true;
                while (path.TryPop(out var top))
                {
                    Deadline.PollItems(1);
                    while (top.Next < _starts[top.Slot + 1] && isReached[graph.Firsts[_partials[top.Next]].Operand])
                        top.Next++;
                    if (top.Next == _starts[top.Slot + 1])
                    {
                        order.Add(top.Slot);
                        continue;
                    }
                    var operand = graph.Firsts[_partials[top.Next]].Operand;
                    isReached[operand] = true;
                    path.Push(top);
                    path.Push((operand, _starts[operand]));
                }
            }
            return order;
        }
    }
}
