using System.Runtime.CompilerServices;
using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Simplex;

namespace Biconvex.Dsl.Global.Relaxing;

/// <summary>What a solve of a relaxation leaves to those of smaller boxes.</summary>
/// <param name="Basis">As <see cref="DualSimplex.Basis"/> gives it.</param>
/// <param name="Cuts">Tangents, whose numbers follow those of the fixed rows.</param>
internal sealed record WarmStart(int[] Basis, LinearRow[] Cuts)
{
    public static WarmStart None { get; } = new([], []);
}

/// <summary>
/// The linear relaxation of a program over a box, for one thread. Each envelope keeps its row number from box to box,
/// so that a basis carries over.
/// </summary>
internal sealed class Relaxation
{
    /// <summary>A tangent is added if the result lies this far below it, relative to its size or to 1.</summary>
    private const double MinDepth = 1e-10;

    private readonly FactorableProgram _program;
    private readonly RowProduct[] _rowProducts;
    private readonly Operation[] _convex;
    private readonly double[] _dense;
    private readonly Entry[] _entries;

    /// <summary>The tangents in the program that was last loaded, and any that were found since.</summary>
    private readonly List<LinearRow> _cuts = [];

    private int _fixedCount;

    public Relaxation(FactorableProgram program, RowProduct[] rowProducts)
    {
        _program = program;
        _rowProducts = rowProducts;
        _convex = Array.FindAll(program.Operations, operation => operation is Curve or Surface);
        _dense = new double[program.ColumnCount];
        _entries = new Entry[program.ColumnCount];
        Linear = new(program.ColumnCount);
        Simplex = new(Linear);
    }

    public LinearProgram Linear { get; }

    public DualSimplex Simplex { get; }

    /// <summary>Writes the program for a box. With a limit, it keeps the objective's entries below that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(Box box, WarmStart start, double limit = double.PositiveInfinity)
    {
        Linear.Begin(box);
        foreach (var row in _program.Rows)
            Linear.Add(row);
        Linear.Add(double.IsFinite(limit) ? _program.Objective.Entries : [], double.NegativeInfinity, limit);
        foreach (var operation in _program.Operations)
        {
            if (operation is Product product)
            {
                AddMcCormick(product, box.Lower[product.Left], box.Lower[product.Right], isFloor: true);
                AddMcCormick(product, box.Upper[product.Left], box.Upper[product.Right], isFloor: true);
                AddMcCormick(product, box.Lower[product.Left], box.Upper[product.Right], isFloor: false);
                AddMcCormick(product, box.Upper[product.Left], box.Lower[product.Right], isFloor: false);
            }
            else if (operation is Curve curve)
            {
                Linear.Add(curve.Secant(box));
                Linear.Add(curve.TangentAt(box.Lower[curve.Argument], box));
                Linear.Add(curve.TangentAt(box.Upper[curve.Argument], box));
            }
        }
        foreach (var rowProduct in _rowProducts)
        {
            Add(rowProduct, box.Lower[rowProduct.Factor], isFloor: true);
            Add(rowProduct, box.Upper[rowProduct.Factor], isFloor: false);
        }
        _fixedCount = Linear.Count;
        _cuts.Clear();
        _cuts.AddRange(start.Cuts);
        foreach (var cut in _cuts)
            Linear.Add(cut);
        Linear.End();
        Simplex.Load(start.Basis);
    }

    /// <summary>The present basis with only the cuts that are in it, or that are among the latest so many.</summary>
    public WarmStart Save(int latest = 0)
    {
        var basis = Simplex.Basis();
        var old = Math.Max(0, _cuts.Count - latest);
        List<LinearRow> kept = _cuts[old..];
        foreach (ref var active in basis.AsSpan())
        {
            var cut = (active < 0 ? ~active : active) - _fixedCount;
            if (cut < 0)
                continue;
            if (cut < old)
                kept.Add(_cuts[cut]);
            active = _fixedCount + (cut < old ? kept.Count - 1 : cut - old);
        }
        return new(basis, [.. kept]);
    }

    /// <summary>Adds to the cuts the tangents at a point that it lies below. Returns how many.</summary>
    public int Separate(double[] point, Box box)
    {
        var before = _cuts.Count;
        foreach (var operation in _convex)
        {
            if (operation.Tangent(point, box) is not { } tangent)
                continue;
            var depth = tangent.Lower;
            foreach (var (column, coefficient) in tangent.Entries)
                depth -= coefficient * point[column];
            if (depth > MinDepth * Math.Max(1, Math.Abs(point[operation.Result])))
                _cuts.Add(tangent);
        }
        return _cuts.Count - before;
    }

    /// <summary>The tangents of all that is convex, at a point.</summary>
    public IEnumerable<LinearRow> Tangents(double[] point, Box box) =>
        _convex.Select(operation => operation.Tangent(point, box)).OfType<LinearRow>();

    /// <summary>(x − a)(y − b) has one sign in the box, if (a, b) is a corner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddMcCormick(Product product, double a, double b, bool isFloor)
    {
        if (!(Math.Abs(a * b) < Box.Huge))
            Linear.Add(null);
        else
            Add([new(product.Result, 1), new(product.Left, -b), new(product.Right, -a)], -a * b, isFloor);
    }

    /// <summary>(factor − limit) × slack has one sign in the box.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(RowProduct product, double limit, bool isFloor)
    {
        if (!double.IsFinite(limit))
        {
            Linear.Add(null);
            return;
        }
        foreach (var (column, coefficient) in product.Slack.Entries)
            _dense[column] = -limit * coefficient;
        var count = 0;
        foreach (var (column, coefficient) in product.Multiplied.Entries)
        {
            _entries[count++] = new(column, coefficient + _dense[column]);
            _dense[column] = 0;
        }
        foreach (var (column, _) in product.Slack.Entries)
        {
            if (_dense[column] != 0)
            {
                _entries[count++] = new(column, _dense[column]);
                _dense[column] = 0;
            }
        }
        Add(_entries.AsSpan(0, count), limit * product.Slack.Constant, isFloor);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(ReadOnlySpan<Entry> entries, double limit, bool isFloor) =>
        Linear.Add(entries, isFloor ? limit : double.NegativeInfinity, isFloor ? double.PositiveInfinity : limit);
}
