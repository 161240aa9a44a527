namespace Biconvex.Dsl.Global.Search;

/// <summary>
/// The nodes that are waiting or being searched, and so the bound. The lowest goes first, and of equals the deepest.
/// While they take too much memory, new ones go on a stack, which grows only with the depth. The caller locks.
/// </summary>
internal sealed class Frontier(long maxMemory)
{
    private readonly PriorityQueue<Node, (double Bound, int Height)> _queue = new();
    private readonly Stack<Node> _stack = new();
    private readonly List<Node> _taken = [];
    private long _bytes;

    /// <summary>The least bound of the boxes that were closed.</summary>
    private double _closed = double.PositiveInfinity;

    public int Waiting => _queue.Count + _stack.Count;

    public bool IsEmpty => Waiting + _taken.Count == 0;

    public double Bound
    {
        get
        {
            var bound = _queue.TryPeek(out var lowest, out _) ? Math.Min(_closed, lowest.Bound) : _closed;
            foreach (var node in _stack)
                bound = Math.Min(bound, node.Bound);
            foreach (var node in _taken)
                bound = Math.Min(bound, node.Bound);
            return bound;
        }
    }

    public void Add(Node node)
    {
        if (_bytes >= maxMemory)
        {
            _stack.Push(node);
            return;
        }
        _queue.Enqueue(node, (node.Bound, -node.Depth));
        _bytes += node.Bytes;
    }

    /// <summary>The next node whose bound is below a cutoff; null if none is waiting.</summary>
    public Node? Take(double cutoff)
    {
        while (Waiting > 0)
        {
            if (!_stack.TryPop(out var node))
                _bytes -= (node = _queue.Dequeue()).Bytes;
            if (node.Bound < cutoff)
            {
                _taken.Add(node);
                return node;
            }
            _closed = Math.Min(_closed, node.Bound);
        }
        return null;
    }

    /// <summary>Replaces a node that was taken by its children. With none, its bound stands for good.</summary>
    public void Replace(Node node, Node[] children)
    {
        _taken.RemoveAll(taken => ReferenceEquals(taken, node));
        if (children.Length == 0)
            _closed = Math.Min(_closed, node.Bound);
        foreach (var child in children)
            Add(child);
    }
}
