using System.Runtime.InteropServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation;

/// <summary>Which slots the generated partials join, in the order in which they are given.</summary>
/// <param name="budget">How many partials are worth recording.</param>
/// <param name="slotCount">Sizes the lists, since growing them costs a large model more than filling them does.</param>
internal sealed class StepGraph(long budget, int slotCount)
{
    private readonly List<(int Result, int Operand)> _firsts = new((int)Math.Min(budget, 2L * slotCount));
    private readonly List<(int Result, int Left, int Right)> _seconds = new((int)Math.Min(budget, slotCount));

    public ReadOnlySpan<(int Result, int Operand)> Firsts => CollectionsMarshal.AsSpan(_firsts);

    public ReadOnlySpan<(int Result, int Left, int Right)> Seconds => CollectionsMarshal.AsSpan(_seconds);

    public bool IsFull => _firsts.Count + _seconds.Count > budget;

    public static StepGraph Record(Evaluator evaluator, Parts parts, long budget)
    {
        var graph = new StepGraph(budget, evaluator.Problem.Binder.SlotCount);
        evaluator.Partials.RecordPattern(graph);
        evaluator.Linearize(parts);
        return graph;
    }

    public void Add(int result, int operand)
    {
        Deadline.PollItems(1);
        if (!IsFull)
            _firsts.Add((result, operand));
    }

    public void Add(int result, int left, int right)
    {
        Deadline.PollItems(1);
        if (!IsFull)
            _seconds.Add((result, left, right));
    }

    public bool IsSameAs(StepGraph other) =>
        MemoryMarshal.AsBytes(Firsts).SequenceEqual(MemoryMarshal.AsBytes(other.Firsts))
        && MemoryMarshal.AsBytes(Seconds).SequenceEqual(MemoryMarshal.AsBytes(other.Seconds));
}
