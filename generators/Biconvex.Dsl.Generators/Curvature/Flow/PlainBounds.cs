using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Which entries of a variable a row bounds.</summary>
internal enum Reach
{
    Some,

    /// <summary>Those up to a size that is data, which is most likely the variable's own.</summary>
    UpToData,

    All,
}

/// <summary>
/// Finds the rows of a member that compare every entry of a variable with data, whatever the data is.
/// </summary>
internal sealed class PlainBounds
{
    private readonly Model _model;
    private readonly ILookup<string, Statement> _writes;
    private readonly Dictionary<Statement, Reach> _rows = new(Tree.ByPlace);

    public PlainBounds(Model model, Member member)
    {
        _model = model;
        _writes = Tree.Flatten(member.Body)
            .SelectMany(Tree.Writes, (statement, name) => (statement, name))
            .ToLookup(write => write.name, write => write.statement);
        if (member.Role == Role.Constraint)
            Search(member.Body, []);
    }

    public Reach ReachOf(Constrain row) => _rows.TryGetValue(row, out var reach) ? reach : Reach.Some;

    /// <summary>
    /// An inequality with a variable, or a part of one, alone on the left and data on the right. Null if it has no such
    /// form.
    /// </summary>
    public static Constrain? Isolated(Constrain row)
    {
        var terms = Terms(row.Left, isAdded: true).Concat(Terms(row.Right, isAdded: false)).ToList();
        if (row.Relation is not (Relation.AtMost or Relation.AtLeast)
            || terms.FindAll(term => !Tree.IsData(term.Value)) is not [var (side, isAdded)]
            || Tree.Whole(side) is not VariableRef)
            return null;
        var data = terms.FindAll(term => Tree.IsData(term.Value));
        var relation = isAdded == (row.Relation == Relation.AtMost) ? Relation.AtMost : Relation.AtLeast;
        if (data is [var only] && only.IsAdded != isAdded)
            return row with { Left = side, Relation = relation, Right = only.Value };
        if (!data.TrueForAll(term => term.Value is Data or Constant))
            return null;
        var code = data.Select(term => (term.IsAdded == isAdded ? " - " : " + ")
            + (term.Value is Constant number ? Spelling.Number(number.Value) : $"({((Data)term.Value).Code.Text})"));
        var values = data.ConvertAll(term => term.Value);
        var limit = new Data(
            new($"(0d{string.Concat(code)})", [.. Tree.Reads(values).Distinct()]),
            Tree.Widest(values),
            row.Origin with { Text = $"the limit in {row.Origin.Text}" });
        return row with { Left = side, Relation = relation, Right = limit };
    }

    /// <summary>Whether a bound was written with nothing to move.</summary>
    public static bool IsBare(Constrain row) =>
        row.Left is not (Addition or Negation) && row.Right is not (Addition or Negation);

    private static IEnumerable<(Expr Value, bool IsAdded)> Terms(Expr expr, bool isAdded) => expr switch
    {
        Addition sum => sum.Terms.SelectMany(term => Terms(term, isAdded)),
        Negation negation => Terms(negation.Operand, !isAdded),
        _ => [(expr, isAdded)],
    };

    private static Reach Min(Reach first, Reach second) => first < second ? first : second;

    private void Search(EquatableArray<Statement> body, List<CountedLoop> loops)
    {
        foreach (var statement in body)
        {
            var mayEscape = Tree.Escapes(Tree.Flatten([statement]));
            if (statement is Constrain row && Isolated(row) is { } plain)
                _rows[row] = Min(ReachOf(plain.Left, plain.Right, loops), IsBare(row) ? Reach.All : Reach.UpToData);
            else if (statement is Labeled labeled)
                Search(labeled.Body, loops);
            else if (statement is CountedLoop { Start.Text: "0" } loop && !mayEscape)
                Search(loop.Body, [.. loops, loop]);
            if (mayEscape)
                return;
        }
    }

    private Reach ReachOf(Expr side, Expr limit, List<CountedLoop> loops) => (side, loops) switch
    {
        // A number is compared with each entry of an array, which may have none.
        _ when side.Shape < limit.Shape => Reach.Some,
        (VariableRef variable, []) when CodeOf(variable) is not null => Reach.All,
        (Entry { Source: VariableRef vector, Column: null } entry, [var loop]) =>
            Covered(loop, entry.Row, vector, "Length", "Count"),
        (Entry { Source: VariableRef matrix, Column: { } column } entry, [var outer, var inner]) =>
            entry.Row.Text == outer.Counter
                ? Covered(outer, inner, entry.Row, column, matrix)
                : Covered(inner, outer, entry.Row, column, matrix),
        _ => Reach.Some,
    };

    private Reach Covered(CountedLoop rows, CountedLoop columns, Code row, Code column, VariableRef matrix) => Min(
        Covered(rows, row, matrix, "RowCount", "GetLength(0)"),
        Covered(columns, column, matrix, "ColumnCount", "GetLength(1)"));

    /// <summary>
    /// All, if the index is the counter of a loop that ends at the variable's own size. One that ends at something
    /// computed from that size is meant to stop short.
    /// </summary>
    private Reach Covered(CountedLoop loop, Code index, VariableRef variable, params string[] sizes)
    {
        var owner = CodeOf(variable);
        var end = loop.End.Text;
        return index.Text != loop.Counter || owner is null ? Reach.Some
            : sizes.Any(size => HasValue(end, $"{owner}.{size}")) ? Reach.All
            : end.Contains(owner + ".") || _writes[end].Count() > 1 ? Reach.Some
            : Reach.UpToData;
    }

    /// <summary>Null for one member of several.</summary>
    private string? CodeOf(VariableRef variable) =>
        variable.Locator is null ? $"this.{_model.Variables[variable.Index].Identifier}" : variable.Sole;

    /// <summary>Whether code is this value, or a local that is set to it and never changed.</summary>
    private bool HasValue(string code, string value) =>
        code == value
        || (_writes[code].ToList() is [DataStatement { Code.Text: var text }]
            && (text == $"int {code} = {value};" || text == $"var {code} = {value};"));
}
