using System.ComponentModel;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>The parts for which a recursive method is bound, each after those whose results it may ask for.</summary>
/// <typeparam name="T">The class or interface that has the method.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class PartOrder<T>
    where T : class
{
    private readonly Binder _binder;
    private readonly List<T> _parts;
    private readonly string _source;
    private readonly Dictionary<object, int> _finished = new(ReferenceEqualityComparer.Instance);

    /// <summary>For each part, the count of domain constraints before it, and the results that it has read.</summary>
    private readonly List<(int Domains, List<int> Reads)> _turns = [];

    internal PartOrder(Binder binder, List<T> parts, string source)
    {
        _binder = binder;
        _parts = parts;
        _source = source;
    }

    /// <summary>The number of parts.</summary>
    public int Count => _parts.Count;

    /// <summary>The part whose turn it is.</summary>
    public T Begin(int turn)
    {
        NextTurn();
        return _parts[turn];
    }

    /// <summary>Where the result of a part is.</summary>
    public int PlaceOf(T part)
    {
        if (part is null || !_finished.TryGetValue(part, out var place))
            throw new BindFault(
                $"{_source} calls itself on what is not among the parts of its object; mark that [Part]");
        _turns[^1].Reads.Add(place);
        return place;
    }

    /// <summary>
    /// Checks that no part which the recursion passes over has limited a variable to an atom's domain.
    /// </summary>
    public void End()
    {
        NextTurn();
        var isCalled = new bool[Count];
        isCalled[^1] = true;
        for (var turn = Count - 1; turn >= 0; turn--)
        {
            if (isCalled[turn])
                _turns[turn].Reads.ForEach(place => isCalled[place] = true);
            else if (_turns[turn + 1].Domains > _turns[turn].Domains)
                throw new BindFault($"{_source} skips a part in which it would take a root or a logarithm; use a loop");
        }
    }

    private void NextTurn()
    {
        if (_turns.Count > 0)
            _finished[_parts[_turns.Count - 1]] = _turns.Count - 1;
        _turns.Add((_binder.DomainConstraints.Count, []));
    }
}
