using System.Runtime.CompilerServices;
using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Global.Relaxing;

/// <summary>Narrows a box by interval arithmetic on the rows, the objective and the operations.</summary>
internal sealed class Propagator
{
    /// <summary>Ranges may creep for ever, so each constraint is visited at most this often on average.</summary>
    private const int MaxVisits = 12;

    private readonly FactorableProgram _program;

    /// <summary>The constraints of each column. The objective is 0, then come the rows and the operations.</summary>
    private readonly int[][] _uses;

    private readonly bool[] _isQueued;
    private readonly Queue<int> _queue = new();

    public Propagator(FactorableProgram program)
    {
        _program = program;
        _isQueued = new bool[1 + program.Rows.Length + program.Operations.Length];
        var uses = program.Rows.Select(row => row.Entries).Prepend(program.Objective.Entries)
            .Select(entries => entries.Select(entry => entry.Column))
            .Concat(program.Operations.Select(operation => operation.Arguments.Append(operation.Result)))
            .SelectMany((columns, constraint) => columns.Select(column => (column, constraint)))
            .ToLookup(use => use.column, use => use.constraint);
        _uses = [.. Enumerable.Range(0, program.ColumnCount).Select(column => uses[column].ToArray())];
    }

    /// <summary>Follows up the box's narrowed columns. Returns false if no point is as good as a ceiling.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Run(Box box, double ceiling)
    {
        var rows = _program.Rows;
        Enqueue(0);
        for (var visits = MaxVisits * _isQueued.Length; ; visits--)
        {
            foreach (var column in box.Narrowed)
            {
                foreach (var use in _uses[column])
                    Enqueue(use);
            }
            box.Narrowed.Clear();
            if (!_queue.TryDequeue(out var constraint))
                return !box.IsEmpty;
            _isQueued[constraint] = false;
            Deadline.PollItems(16);
            if (box.IsEmpty || visits < 0)
                continue;
            if (constraint == 0)
                Narrow(box, _program.Objective.Entries, double.NegativeInfinity, Slackened(ceiling));
            else if (constraint <= rows.Length)
                Narrow(box, rows[constraint - 1].Entries, rows[constraint - 1].Lower, rows[constraint - 1].Upper);
            else if (_program.Operations[constraint - 1 - rows.Length] is not Sum and var operation)
                operation.Propagate(box);
        }
    }

    /// <summary>The limit that a ceiling on the objective puts on its entries.</summary>
    public double Slackened(double ceiling) =>
        ceiling - _program.Objective.Constant + Box.Rounding * Math.Abs(_program.Objective.Constant);

    private static void Narrow(Box box, Entry[] entries, double lower, double upper)
    {
        if (upper < double.PositiveInfinity)
            KeepBelow(box, entries, 1, upper);
        if (lower > double.NegativeInfinity)
            KeepBelow(box, entries, -1, -lower);
    }

    /// <summary>No term of sign × the sum may take more than the others leave at their least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void KeepBelow(Box box, Entry[] entries, double sign, double limit)
    {
        var lower = box.Lower;
        var upper = box.Upper;
        var room = limit;
        var size = Math.Abs(limit);
        var unbounded = -1;
        foreach (var (column, coefficient) in entries)
        {
            var least = sign * coefficient * (sign * coefficient > 0 ? lower[column] : upper[column]);
            if (double.IsFinite(least))
                (room, size) = (room - least, size + Math.Abs(least));
            else if (unbounded < 0)
                unbounded = column;
            else
                return;
        }
        room += Box.Rounding * size * (1 + entries.Length / 256);
        box.IsEmpty |= room < 0 && unbounded < 0;
        foreach (var (column, coefficient) in entries)
        {
            var slope = sign * coefficient;
            if (unbounded >= 0 ? column != unbounded : Math.Abs(slope) * (upper[column] - lower[column]) <= room)
                continue;
            var furthest = room / slope + (unbounded >= 0 ? 0 : slope > 0 ? lower[column] : upper[column]);
            box.Narrow(column, slope > 0 ? double.NaN : furthest, slope > 0 ? furthest : double.NaN);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enqueue(int constraint)
    {
        if (!_isQueued[constraint])
            _queue.Enqueue(constraint);
        _isQueued[constraint] = true;
    }
}
