using System.Runtime.InteropServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>Which slots the generated partials join, in the order in which they are given.</summary>
/// <param name="budget">How many partials are worth recording.</param>
internal sealed class StepGraph(long budget)
{
    private readonly List<(int Result, int Operand)> _firsts = [];
    private readonly List<(int Result, int Left, int Right)> _seconds = [];

    public ReadOnlySpan<(int Result, int Operand)> Firsts => CollectionsMarshal.AsSpan(_firsts);

    public ReadOnlySpan<(int Result, int Left, int Right)> Seconds => CollectionsMarshal.AsSpan(_seconds);

    public bool IsFull => _firsts.Count + _seconds.Count > budget;

    public static StepGraph Record(Evaluator evaluator, Parts parts, long budget)
    {
        var graph = new StepGraph(budget);
        evaluator.Partials.RecordPattern(graph);
        evaluator.Linearize(parts);
        return graph;
    }

    public void Add(int result, int operand)
    {
        if (!IsFull)
            _firsts.Add((result, operand));
    }

    public void Add(int result, int left, int right)
    {
        if (!IsFull)
            _seconds.Add((result, left, right));
    }

    public bool IsSameAs(StepGraph other) =>
        MemoryMarshal.AsBytes(Firsts).SequenceEqual(MemoryMarshal.AsBytes(other.Firsts))
        && MemoryMarshal.AsBytes(Seconds).SequenceEqual(MemoryMarshal.AsBytes(other.Seconds));
}
