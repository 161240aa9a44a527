using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// A fill-reducing order by approximate minimum degree (Amestoy, Davis and Duff) on the quotient graph.
/// An eliminated node becomes an element: the clique of its neighbours. Dense nodes are left out, and go last.
/// </summary>
internal sealed class MinimumDegree
{
    private readonly Graph _graph;

    /// <summary>
    /// Each node's elements, and then its neighbours, in the place that its neighbours have in the graph.
    /// </summary>
    private readonly int[] _lists, _elementCount, _listLength;
    private readonly int[] _firstMember, _memberCount, _outside, _seenAt;
    private readonly int[] _head, _next, _previous, _degree, _waits, _order;
    private readonly State[] _states;
    private int[] _members;
    private int _membersEnd, _ordered, _least;

    private MinimumDegree(Graph graph, ReadOnlySpan<int> waits, WorkArrays arrays)
    {
        var n = graph.Count;
        Deadline.PollItems(n + graph.Neighbours.Length);
        int[] EachNode() => arrays.Take<int>(n);
        _graph = graph;
        _lists = arrays.Take<int>(graph.Neighbours.Length);
        _members = arrays.Take<int>(graph.Neighbours.Length + n);
        graph.Neighbours.CopyTo(_lists, 0);
        _elementCount = EachNode();
        _listLength = EachNode();
        _firstMember = EachNode();
        _memberCount = EachNode();
        _outside = EachNode();
        _seenAt = EachNode();
        _order = new int[n];
        _states = new State[n];
        _head = new int[n + 1];
        _next = EachNode();
        _previous = EachNode();
        _degree = EachNode();
        _waits = EachNode();
        waits.CopyTo(_waits);
        Array.Fill(_head, -1);
        Array.Fill(_seenAt, -1);
    }

    private enum State : byte
    {
        Waiting,
        Queued,
        Dense,
        Element,
        Absorbed,
    }

    /// <summary>
    /// The nodes in their order of elimination, or null if a factorisation would clearly take more operations than the
    /// budget.
    /// </summary>
    /// <param name="graph">The pattern of a symmetric matrix.</param>
    /// <param name="waits">
    /// For each node, how many of its neighbours must go before it so that its pivot is not zero; may be empty.
    /// </param>
    /// <param name="budget">In floating-point operations.</param>
    /// <param name="arrays">Memory for the search; the result keeps none of it.</param>
    public static int[]? Order(Graph graph, ReadOnlySpan<int> waits, long budget, WorkArrays arrays) =>
        new MinimumDegree(graph, waits, arrays).Run(budget);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[]? Run(long budget)
    {
        var n = _graph.Count;
        var dense = Math.Max(40, 10 * Math.Sqrt(n));
        for (var node = 0; node < n; node++)
        {
            _listLength[node] = _graph.Of(node).Length;
            if (_listLength[node] > dense)
                _states[node] = State.Dense;
            else
                Enqueue(node, _listLength[node]);
        }
        while (true)
        {
            while (_least < n && _head[_least] < 0)
                _least++;
            if (_least == n)
                break;
            var pivot = _head[_least];
            Eliminate(pivot);
            budget -= (long)_memberCount[pivot] * _memberCount[pivot];
            if (budget < 0)
                return null;
        }
        foreach (var last in (ReadOnlySpan<State>)[State.Dense, State.Waiting])
        {
            for (var node = 0; node < n; node++)
            {
                if (_states[node] == last)
                    _order[_ordered++] = node;
            }
        }
        return _order;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int pivot)
    {
        Dequeue(pivot);
        Retire(pivot, State.Element);
        var members = CollectMembers(pivot);
        foreach (var node in members)
        {
            Dequeue(node);
            foreach (var element in _lists.AsSpan(_graph.Starts[node], _elementCount[node]))
            {
                if (_seenAt[element] != pivot)
                    (_seenAt[element], _outside[element]) = (pivot, _memberCount[element]);
                _outside[element]--;
            }
        }

        // A node with no neighbour outside the new element can go at once, with no more fill.
        var kept = 0;
        foreach (var node in members)
        {
            _degree[node] = Prune(node, pivot);
            if (_degree[node] == 0 && _waits[node] <= 0)
                Retire(node, State.Absorbed);
            else
                members[kept++] = node;
        }
        _memberCount[pivot] = kept;
        foreach (var node in members[..kept])
            Enqueue(node, Math.Min(_degree[node] + kept - 1, _graph.Count - _ordered - 1));
    }

    /// <summary>Merges the pivot's elements and neighbours into a new element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> CollectMembers(int pivot)
    {
        if (_members.Length < _membersEnd + _graph.Count)
            Array.Resize(ref _members, 2 * _members.Length);
        var first = _firstMember[pivot] = _membersEnd;
        var list = _lists.AsSpan(_graph.Starts[pivot], _listLength[pivot]);
        foreach (var element in list[.._elementCount[pivot]])
        {
            if (_states[element] == State.Element)
                AddMembers(_members.AsSpan(_firstMember[element], _memberCount[element]), pivot);
            _states[element] = State.Absorbed;
        }
        AddMembers(list[_elementCount[pivot]..], pivot);
        return _members.AsSpan(first, _membersEnd - first);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddMembers(ReadOnlySpan<int> nodes, int pivot)
    {
        foreach (var node in nodes)
        {
            if (_states[node] <= State.Queued && _seenAt[node] != pivot)
            {
                _seenAt[node] = pivot;
                _members[_membersEnd++] = node;
            }
        }
    }

    /// <summary>
    /// Drops what the new element covers from a node's list, and adds that element. Returns a bound on its degree
    /// outside it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Prune(int node, int pivot)
    {
        var list = _lists.AsSpan(_graph.Starts[node], _listLength[node]);
        Deadline.PollItems(list.Length);
        var length = 0;
        var degree = 0L;
        foreach (var element in list[.._elementCount[node]])
        {
            if (_states[element] != State.Element || _outside[element] == 0)
                continue;
            list[length++] = element;
            degree += _outside[element];
        }
        var elements = length;
        foreach (var neighbour in list[_elementCount[node]..])
        {
            if (_states[neighbour] <= State.Queued && _seenAt[neighbour] != pivot)
                list[length++] = neighbour;
        }

        // There is room, since the pivot or one of its elements has just left the list.
        list[length] = list[elements];
        list[elements] = pivot;
        _elementCount[node] = elements + 1;
        _listLength[node] = length + 1;
        return (int)Math.Min(degree + length - elements, _graph.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Retire(int node, State state)
    {
        _states[node] = state;
        _order[_ordered++] = node;
        foreach (var neighbour in _graph.Of(node))
            _waits[neighbour]--;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enqueue(int node, int degree)
    {
        if (_waits[node] > 0)
            return;
        (_states[node], _degree[node], _next[node], _previous[node]) = (State.Queued, degree, _head[degree], -1);
        if (_head[degree] >= 0)
            _previous[_head[degree]] = node;
        _head[degree] = node;
        _least = Math.Min(_least, degree);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Dequeue(int node)
    {
        if (_states[node] != State.Queued)
            return;
        _states[node] = State.Waiting;
        if (_next[node] >= 0)
            _previous[_next[node]] = _previous[node];
        if (_previous[node] >= 0)
            _next[_previous[node]] = _next[node];
        else
            _head[_degree[node]] = _next[node];
    }
}
