using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Global.Relaxing;

/// <summary>A row, to be multiplied by a column's distance from each of its limits in a box.</summary>
/// <param name="Factor">The column.</param>
/// <param name="Slack">The row, as a form that is not negative.</param>
/// <param name="Multiplied">That form times the column.</param>
internal sealed record RowProduct(int Factor, Affine Slack, Affine Multiplied);

/// <summary>
/// The reformulation-linearisation technique of Sherali and Alameddine (1992): multiplies a row by a column that its
/// entries meet in products. For pooling, this gives the pq-relaxation.
/// </summary>
internal sealed class Reformulation
{
    /// <summary>The new rows may have this many entries for each operation, beyond what any model can afford.</summary>
    private const int EntriesPerOperation = 20, FreeEntries = 5000;

    /// <summary>There may be as many new products as the model has operations, and this many more.</summary>
    private const int FreeProducts = 20;

    private readonly FactorableProgram _program;
    private readonly List<Operation> _operations;

    /// <summary>The column of each product or square, under both orders of its factors.</summary>
    private readonly Dictionary<(int Left, int Right), int> _products = [];

    private Reformulation(FactorableProgram program)
    {
        _program = program;
        _operations = [.. program.Operations];
        foreach (var operation in _operations.Where(operation => operation is Product or Curve { IsSquare: true }))
            Register(operation);
    }

    private int AddedCount => _operations.Count - _program.Operations.Length;

    /// <summary>Returns the program with the products of its equalities, and those of its inequalities.</summary>
    public static (FactorableProgram Program, RowProduct[] Inequalities) Of(FactorableProgram program) =>
        new Reformulation(program).Multiply();

    private static Affine Normalised(Entry[] entries) => 1 / entries[0].Coefficient * Affine.Of([.. entries], 0);

    private (FactorableProgram, RowProduct[]) Multiply()
    {
        // A flow's balance times its concentration often lacks only one product, and is worth the new column.
        var pairs = NearlyMultipliable().OrderBy(pair => pair.Row.Entries.Length).ToList();
        foreach (var (row, factor) in pairs.Where(pair => pair.Row.IsEquality))
            AddMissingProducts(row, factor);

        List<LinearRow> rows = [.. _program.Rows];
        var known = rows.Where(row => row is { Lower: 0, Upper: 0 }).Select(row => Normalised(row.Entries)).ToHashSet();
        List<RowProduct> inequalities = [];
        var room = FreeEntries + (long)EntriesPerOperation * _operations.Count;
        foreach (var (row, factor) in pairs.OrderBy(pair => !pair.Row.IsEquality))
        {
            if (Times(row, factor) is not { } multiplied || (room -= row.Entries.Length) < 0)
                continue;
            var form = Affine.Of([.. row.Entries], 0);
            Affine Less(double limit) => multiplied - Affine.Of(factor, limit);

            if (row.IsEquality && Less(row.Lower) is { IsConstant: false } zero && known.Add(Normalised(zero.Entries)))
                rows.Add(LinearRow.Of(zero, 0, 0));
            if (!row.IsEquality && double.IsFinite(row.Lower))
                inequalities.Add(new(factor, form - row.Lower, Less(row.Lower)));
            if (!row.IsEquality && double.IsFinite(row.Upper))
                inequalities.Add(new(factor, row.Upper - form, -1 * Less(row.Upper)));
        }
        var box = _program.Box.WithFreeColumns(AddedCount);
        return (_program with { Box = box, Rows = [.. rows], Operations = [.. _operations] }, [.. inequalities]);
    }

    /// <summary>Each row of variables and factors, with each column that all its entries but one meet.</summary>
    private IEnumerable<(LinearRow Row, int Factor)> NearlyMultipliable()
    {
        var partners = _products.Keys.ToLookup(pair => pair.Left, pair => pair.Right);
        bool IsPlain(Entry entry) => entry.Column < _program.Variables.Length || partners.Contains(entry.Column);

        foreach (var row in _program.Rows.Where(row => Array.TrueForAll(row.Entries, IsPlain)))
        {
            var factors = row.Entries.SelectMany(entry => partners[entry.Column]);
            foreach (var (factor, met) in factors.CountBy(factor => factor))
            {
                Deadline.PollItems(met);
                if (met >= row.Entries.Length - 1)
                    yield return (row, factor);
            }
        }
    }

    private void AddMissingProducts(LinearRow row, int factor)
    {
        foreach (var (column, _) in row.Entries)
        {
            if (_products.ContainsKey((factor, column)) || AddedCount >= _program.Operations.Length + FreeProducts)
                continue;
            var result = _program.ColumnCount + AddedCount;
            _operations.Add(column == factor
                ? new Curve(result, column, 1, 0, ScalarFunction.Square) { IsImplied = true }
                : new Product(result, factor, column) { IsImplied = true });
            Register(_operations[^1]);
        }
    }

    /// <summary>The row's entries times a column; null if one of the products has no column.</summary>
    private Affine? Times(LinearRow row, int factor) =>
        Array.TrueForAll(row.Entries, entry => _products.ContainsKey((factor, entry.Column)))
            ? Affine.Of([.. row.Entries.Select(entry => entry with { Column = _products[(factor, entry.Column)] })], 0)
            : null;

    private void Register(Operation operation)
    {
        var left = operation.Arguments[0];
        var right = operation.Arguments[^1];
        _products[(left, right)] = _products[(right, left)] = operation.Result;
    }
}
