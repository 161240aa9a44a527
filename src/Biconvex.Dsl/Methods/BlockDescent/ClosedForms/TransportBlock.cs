using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Minimises a linear function over a <see cref="TransportPolytope"/> by successive shortest paths. Each source first
/// sends all to its cheapest sink. Excess then moves between sinks, and only they and one node for their limits are in
/// the graph, so a path costs little however many the sources are.
/// </summary>
internal sealed class TransportBlock(MeritFunction merit, Scope scope, TransportPolytope polytope)
{
    /// <summary>An excess below this share of the whole is put down to rounding.</summary>
    private const double Rounding = 1e-14;

    private readonly int _sinks = polytope.Sinks.Length;
    private readonly double[] _flows = new double[polytope.Slots.Length], _costs = new double[polytope.Slots.Length];
    private readonly double[] _multipliers = new double[merit.Problem.Rows.Length];

    /// <summary>For each pair of sinks, the sources that use the first, by what a move to the second costs.</summary>
    private readonly PriorityQueue<int, double>[] _moves =
        [
            .. Enumerable.Range(0, polytope.Sinks.Length * polytope.Sinks.Length)
                .Select(_ => new PriorityQueue<int, double>()),
        ];

    /// <summary>The sinks, and then the node that takes from each what its limits allow.</summary>
    private readonly Node[] _nodes = new Node[polytope.Sinks.Length + 1];

    /// <summary>Leaves the point as it is if the limits cannot be met.</summary>
    public void Visit()
    {
        merit.DifferentiateObjective(scope);
        for (var at = 0; at < _costs.Length; at++)
            _costs[at] = merit.Gradient[polytope.Slots[at]];
        var least = Rounding * SendToCheapest();
        while (Array.FindIndex(_nodes, node => node.Excess > least) is var from and >= 0)
        {
            if (FindPath(from) is not { } to)
                return;
            Augment(from, to);
        }
        for (var at = 0; at < _flows.Length; at++)
            merit.Point[polytope.Slots[at]] = _flows[at];
        WriteMultipliers();
        merit.Touch(Blocks.All);
    }

    /// <summary>Returns all that is sent.</summary>
    private double SendToCheapest()
    {
        Array.Clear(_flows);
        Array.Clear(_nodes);
        Array.ForEach(_moves, moves => moves.Clear());
        var total = 0.0;
        foreach (var (i, source) in polytope.Sources.Index())
        {
            var cheapest = Cheapest(i);
            Send(i, cheapest, source.Most);
            _nodes[cheapest].Excess += source.Most;
            total += source.Most;
        }
        for (var k = 0; k < _sinks; k++)
        {
            _nodes[k].Taken = Math.Clamp(_nodes[k].Excess, polytope.Sinks[k].Least, polytope.Sinks[k].Most);
            _nodes[k].Excess -= _nodes[k].Taken;
            _nodes[_sinks].Excess -= _nodes[k].Excess;
        }
        return total;
    }

    private int Cheapest(int source)
    {
        var cheapest = 0;
        for (var k = 1; k < _sinks; k++)
            cheapest = Priced(source, k) < Priced(source, cheapest) ? k : cheapest;
        return cheapest;
    }

    private double Priced(int source, int sink) => _costs[source * _sinks + sink] + PriceOf(sink);

    private double PriceOf(int sink) => _nodes[sink].Price - _nodes[_sinks].Price;

    private void Send(int source, int sink, double amount)
    {
        var at = source * _sinks;
        for (var other = 0; _flows[at + sink] == 0 && other < _sinks; other++)
        {
            if (other != sink)
                _moves[sink * _sinks + other].Enqueue(source, _costs[at + other] - _costs[at + sink]);
        }
        _flows[at + sink] += amount;
    }

    /// <summary>How much the cheapest arc between two nodes can carry, and at what cost.</summary>
    private (double Room, double Cost, int Source) Arc(int from, int to)
    {
        if (to == _sinks)
            return (polytope.Sinks[from].Most - _nodes[from].Taken, 0, -1);
        if (from == _sinks)
            return (_nodes[to].Taken - polytope.Sinks[to].Least, 0, -1);
        for (var moves = _moves[from * _sinks + to]; moves.TryPeek(out var source, out var cost); moves.Dequeue())
        {
            if (_flows[source * _sinks + from] > 0)
                return (_flows[source * _sinks + from], cost, source);
        }
        return (0, 0, -1);
    }

    /// <summary>Dijkstra's method, to the nearest node that lacks something. It raises the prices on the way.</summary>
    private int? FindPath(int start)
    {
        Deadline.PollItems(_nodes.Length * _nodes.Length);
        foreach (ref var node in _nodes.AsSpan())
            node = node with { Distance = double.PositiveInfinity, IsSettled = false };
        _nodes[start].Distance = 0;
        var at = start;
        while (_nodes[at].Excess >= 0)
        {
            _nodes[at].IsSettled = true;
            var nearest = -1;
            for (var next = 0; next < _nodes.Length; next++)
            {
                if (_nodes[next].IsSettled)
                    continue;
                var (room, cost, source) = Arc(at, next);
                var distance = _nodes[at].Distance + Math.Max(cost + _nodes[next].Price - _nodes[at].Price, 0);
                if (room > 0 && distance < _nodes[next].Distance)
                    _nodes[next] =
                        _nodes[next] with { Distance = distance, Previous = at, Source = source, Room = room };
                if (nearest < 0 || _nodes[next].Distance < _nodes[nearest].Distance)
                    nearest = next;
            }
            if (nearest < 0 || double.IsPositiveInfinity(_nodes[nearest].Distance))
                return null;
            at = nearest;
        }
        var length = _nodes[at].Distance;
        foreach (ref var node in _nodes.AsSpan())
            node.Price += node.IsSettled ? length - node.Distance : 0;
        return at;
    }

    private void Augment(int start, int end)
    {
        var amount = Math.Min(_nodes[start].Excess, -_nodes[end].Excess);
        for (var to = end; to != start; to = _nodes[to].Previous)
            amount = Math.Min(amount, _nodes[to].Room);
        for (var to = end; to != start; to = _nodes[to].Previous)
        {
            var from = _nodes[to].Previous;
            if (to == _sinks)
                _nodes[from].Taken += amount;
            else if (from == _sinks)
                _nodes[to].Taken -= amount;
            else
                Move(_nodes[to].Source, from, to, amount);
        }
        _nodes[start].Excess -= amount;
        _nodes[end].Excess += amount;
    }

    private void Move(int source, int from, int to, double amount)
    {
        Send(source, to, amount);
        _flows[source * _sinks + from] -= amount;
    }

    private void WriteMultipliers()
    {
        foreach (var (k, sink) in polytope.Sinks.Index())
            sink.WriteMultipliers(PriceOf(k), _multipliers);
        foreach (var (i, source) in polytope.Sources.Index())
            source.WriteMultipliers(-Priced(i, Cheapest(i)), _multipliers);
        merit.Subproblem.Penalty.Cover(_multipliers);
        merit.Rows.SetMultipliers(_multipliers);
    }

    /// <summary>
    /// What a node has too much of, what its limits take, and its price; and how the last search reached it.
    /// </summary>
    private record struct Node(
        double Excess, double Taken, double Price, double Distance, bool IsSettled, int Previous, int Source,
        double Room);
}
