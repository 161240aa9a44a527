using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Reading;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Turns the entries that a loop, or a nest of two, visits into slices. For one loop, the outer and the inner are the
/// same.
/// </summary>
internal sealed class LoopSlices(Model model, CountedLoop outer, CountedLoop inner)
{
    private readonly bool _isNest = !ReferenceEquals(outer, inner);
    private readonly HashSet<string> _changing = [outer.Counter, inner.Counter, .. inner.Body.SelectMany(Tree.Writes)];

    /// <summary>
    /// In a nest, the loop that runs down the slices' columns: the one along which the first variable lies in memory.
    /// </summary>
    private CountedLoop? _down;

    public bool HasFixedBounds => new[] { outer.Start, outer.End, inner.Start, inner.End }.All(IsFixed);

    /// <summary>
    /// Whether what has been lifted might fail where the loop, having no passes, would not have evaluated it.
    /// </summary>
    public bool NeedsEmptinessTest { get; private set; }

    public Code IsNotEmpty =>
        _isNest ? Codes.Of($"{Runs(outer).Text} && {Runs(inner).Text}", Runs(outer), Runs(inner)) : Runs(inner);

    public bool IsFixed(Expr expr) => !Tree.Reads([expr]).Any(_changing.Contains);

    /// <summary>
    /// The formula for all passes at once; null if it is not a polynomial or an absolute value of entries that the
    /// counters index.
    /// </summary>
    public Expr? Lift(Expr formula, bool liftsData = false)
    {
        if (IsFixed(formula))
        {
            NeedsEmptinessTest |= formula is not Constant;
            return formula;
        }
        if (formula is Data { Element: { } element })
            return liftsData && !_isNest && IsFixed(element.Source) ? Run(element) : null;
        if (formula is Entry entry)
            return Tree.Whole(entry) is VariableRef or LocalRef { Local.IsCells: false } && IsFixed(entry.Source)
                ? _isNest ? Rectangle(entry) : Run(entry)
                : null;
        if (formula is not (Addition or Negation or Product or Apply { Atom: SquareAtom or AbsAtom }))
            return null;

        var isLifted = true;
        var lifted = Tree.WithOperands(formula, operand =>
        {
            var slices = Lift(operand, liftsData);
            isLifted &= slices is not null;
            return slices ?? operand;
        });
        return isLifted ? lifted with { Shape = _isNest ? Shape.Matrix : Shape.Vector } : null;
    }

    private static Code Runs(CountedLoop loop) => Codes.Join(loop.Start, "<", loop.End);

    private static Code Passes(CountedLoop loop) =>
        loop.Start.Text == "0" ? loop.End : Codes.Join(loop.End, "-", loop.Start);

    private static bool IsCounter(Code? index, CountedLoop loop) => index?.Text == loop.Counter;

    private bool IsFixed(Code? code) => code is null || !code.Reads.Any(_changing.Contains);

    private Slice? Run(Entry entry)
    {
        var isDown = IsCounter(entry.Row, inner);
        var other = (isDown ? entry.Column : entry.Row) ?? new("0", []);
        if (!IsFixed(other) || !(isDown || IsCounter(entry.Column, inner)))
            return null;
        NeedsEmptinessTest |= entry.Source is Slice;

        // Finding a member may throw, so it is left alone if the loop has no passes.
        var source = entry.Source is VariableRef { Locator: { } locator } member
            ? member with
            {
                Locator = Codes.Of($"({Runs(inner).Text} ? {locator.Text} : default)", Runs(inner), locator),
            }
            : entry.Source;
        return new(
            isDown ? SliceKind.ColumnRun : SliceKind.RowRun,
            source,
            [other, inner.Start, inner.End],
            Shape.Vector,
            entry.Origin);
    }

    private Expr? Rectangle(Entry entry)
    {
        var (rows, columns) = IsCounter(entry.Row, outer) ? (outer, inner) : (inner, outer);
        if (!IsCounter(entry.Row, rows) || !IsCounter(entry.Column, columns))
            return null;
        _down ??= entry.Source is VariableRef variable && model.Variables[variable.Index].Type == VariableType.Array2D
            ? columns
            : rows;
        var isWhole = entry.Source is LocalRef { Local.Name: var name }
            && (rows.Start.Text, rows.End.Text, columns.Start.Text, columns.End.Text)
                == ("0", $"{name}.Rows", "0", $"{name}.Columns");
        NeedsEmptinessTest |= !isWhole;
        var slice = isWhole ? entry.Source : new Slice(
            SliceKind.SubMatrix,
            entry.Source,
            [rows.Start, Passes(rows), columns.Start, Passes(columns)],
            Shape.Matrix,
            entry.Origin);
        return ReferenceEquals(_down, rows)
            ? slice
            : new Slice(SliceKind.Transpose, slice, [], Shape.Matrix, entry.Origin);
    }
}
