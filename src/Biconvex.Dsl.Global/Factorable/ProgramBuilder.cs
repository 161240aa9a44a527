using System.Numerics;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Global.Factorable;

/// <summary>Does arithmetic on affine forms. What is not affine gets a column, which equal terms share.</summary>
internal sealed class ProgramBuilder
{
    /// <summary>Far beyond what a search could finish, and well within memory.</summary>
    private const int MaxColumns = 500_000;

    private readonly Dictionary<object, int> _known = [];
    private readonly List<ulong> _blocks;
    private readonly int _variableCount;
    private Box _box;

    /// <param name="variables">The range of each variable.</param>
    /// <param name="blocks">The block of each, as a mask.</param>
    public ProgramBuilder(Box variables, IEnumerable<ulong> blocks)
    {
        _box = variables.Clone();
        _blocks = [.. blocks];
        _variableCount = _blocks.Count;
    }

    /// <summary>One for each column after the variables.</summary>
    public List<Operation> Operations { get; } = [];

    /// <summary>The user's expression that is being read.</summary>
    public string Source { get; set; } = "";

    public int ColumnCount => _blocks.Count;

    public Operation? DefinitionOf(int column) => column < _variableCount ? null : Operations[column - _variableCount];

    public ulong BlocksOf(int column) => _blocks[column];

    public (double Lower, double Upper) Range(Affine form) => form.Range(_box);

    /// <summary>
    /// A column times a sum is multiplied out, which relaxes more tightly. Two sums stay whole, unless they are of one
    /// block and may be part of a convex form.
    /// </summary>
    public Affine Multiply(Affine left, Affine right)
    {
        if (left.IsConstant || right.IsConstant)
            return left.IsConstant ? left.Constant * right : right.Constant * left;
        if (left.Equals(right))
            return Square(left);
        var x = left.WithoutConstant();
        var y = right.WithoutConstant();
        if (x.Entries.Length > 1 && y.Entries.Length > 1 && !BitOperations.IsPow2(BlocksOf(x) | BlocksOf(y)))
        {
            x = InOneColumn(x);
            y = InOneColumn(y);
        }
        List<Affine> terms = [left.Constant * right, right.Constant * left.WithoutConstant()];
        foreach (var (first, a) in x.Entries)
        {
            foreach (var (second, b) in y.Entries)
                terms.Add(Affine.Of(ProductOf(Math.Min(first, second), Math.Max(first, second)), a * b));
        }
        return Affine.Sum(terms);
    }

    public Affine Square(Affine form) => form is { Entries: [var (column, coefficient)], Constant: 0 }
        ? Affine.Of(ProductOf(column, column), coefficient * coefficient)
        : Apply(ScalarFunction.Square, form);

    public Affine Apply(ScalarFunction function, Affine form)
    {
        if (form.IsConstant)
            return function.Value(form.Constant);
        var (argument, scale) = InOneColumn(ConvexQuadratics.AsSquares(form.WithoutConstant(), this)).Entries[0];
        return Affine.Of(Define(
            (function, argument, scale, form.Constant),
            column => new Curve(column, argument, scale, form.Constant, function)));
    }

    /// <inheritdoc cref="Surface"/>
    public Affine Apply(ConvexFunction function, Affine[] forms, Func<double, double, double>? exact = null)
    {
        forms = Array.ConvertAll(forms, form => ConvexQuadratics.AsSquares(form, this));
        return Array.TrueForAll(forms, form => form.IsConstant)
            ? new Surface(0, forms, function, exact).Value([])
            : Affine.Of(Define(new object(), column => new Surface(column, forms, function, exact)));
    }

    public ModelException Refusal(string reason) => new($"SolveGlobally cannot bound {Source}: {reason}.");

    private ulong BlocksOf(Affine form) => form.Entries.Aggregate(0UL, (all, entry) => all | _blocks[entry.Column]);

    /// <summary>A multiple of one column. Forms that differ only by a factor share it.</summary>
    private Affine InOneColumn(Affine form)
    {
        if (form is { Entries.Length: 1, Constant: 0 })
            return form;
        var scale = form.Entries.MaxBy(entry => Math.Abs(entry.Coefficient)).Coefficient;
        var unit = Affine.Of(
            Array.ConvertAll(form.Entries, entry => entry with { Coefficient = entry.Coefficient / scale }),
            form.Constant / scale);
        return Affine.Of(Define(unit, column => new Sum(column, unit)), scale);
    }

    private int ProductOf(int left, int right) => Define(
        (left, right),
        column => left == right
            ? new Curve(column, left, 1, 0, ScalarFunction.Square)
            : new Product(column, left, right));

    private int Define(object key, Func<int, Operation> create)
    {
        Deadline.PollItems(16);
        if (_known.TryGetValue(key, out var column))
            return column;
        _known[key] = column = ColumnCount;
        if (column >= MaxColumns)
            throw Refusal($"with it the model has over {MaxColumns:N0} terms, which is too many for a proof");
        if (column == _box.Lower.Length)
            _box = _box.WithFreeColumns(column + 1);
        var operation = create(column);
        operation.Source = Source;
        operation.Propagate(_box);
        Operations.Add(operation);
        _blocks.Add(operation.Arguments.Aggregate(0UL, (blocks, argument) => blocks | _blocks[argument]));
        return column;
    }
}
