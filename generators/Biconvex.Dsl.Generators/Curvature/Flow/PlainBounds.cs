using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Finds the rows of a member that compare every entry of a variable with data, whatever the data is.
/// </summary>
internal sealed class PlainBounds
{
    private readonly Model _model;
    private readonly ILookup<string, Statement> _writes;
    private readonly HashSet<Statement> _rows = new(Tree.ByPlace);

    public PlainBounds(Model model, Member member)
    {
        _model = model;
        _writes = Tree.Flatten(member.Body)
            .SelectMany(Tree.Writes, (statement, name) => (statement, name))
            .ToLookup(write => write.name, write => write.statement);
        if (member.Role == Role.Constraint)
            Search(member.Body, []);
    }

    public bool Contains(Constrain row) => _rows.Contains(row);

    /// <summary>The labels outside a statement that it may jump to.</summary>
    private static IEnumerable<string> Escapes(Statement statement)
    {
        var inner = Tree.Flatten([statement]);
        return inner.OfType<Exit>()
            .Select(exit => exit.Label)
            .Except(inner.OfType<Labeled>().Select(labeled => labeled.Label));
    }

    private void Search(EquatableArray<Statement> body, List<CountedLoop> loops)
    {
        foreach (var statement in body)
        {
            var mayEscape = Escapes(statement).Any();
            if (statement is Constrain { Relation: Relation.AtMost or Relation.AtLeast } row
                && (IsBound(row.Left, row.Right, loops) || IsBound(row.Right, row.Left, loops)))
                _rows.Add(row);
            else if (statement is Labeled labeled && (loops.Count == 0 || !mayEscape))
                Search(labeled.Body, loops);
            else if (statement is CountedLoop { Start.Text: "0" } loop && !mayEscape)
                Search(loop.Body, [.. loops, loop]);
            if (mayEscape)
                return;
        }
    }

    private bool IsBound(Expr side, Expr limit, List<CountedLoop> loops) => Tree.IsData(limit) && (side, loops) switch
    {
        (VariableRef variable, []) => side.Shape >= limit.Shape && CodeOf(variable) is not null,
        (Entry { Source: VariableRef vector, Column: null } entry, [var loop]) =>
            Covers(loop, entry.Row, vector, "Length", "Count"),
        (Entry { Source: VariableRef matrix, Column: { } column } entry, [var outer, var inner]) =>
            Covers(outer, inner, entry.Row, column, matrix) || Covers(inner, outer, entry.Row, column, matrix),
        _ => false,
    };

    private bool Covers(CountedLoop rows, CountedLoop columns, Code row, Code column, VariableRef matrix) =>
        Covers(rows, row, matrix, "RowCount", "GetLength(0)")
        && Covers(columns, column, matrix, "ColumnCount", "GetLength(1)");

    /// <summary>Whether the index is the counter of a loop that ends at the variable's own size.</summary>
    private bool Covers(CountedLoop loop, Code index, VariableRef variable, params string[] sizes) =>
        index.Text == loop.Counter
        && CodeOf(variable) is { } whole
        && sizes.Any(size => HasValue(loop.End.Text, $"{whole}.{size}"));

    /// <summary>Null for one member of several.</summary>
    private string? CodeOf(VariableRef variable) =>
        variable.Locator is null ? $"this.{_model.Variables[variable.Index].Identifier}" : variable.Sole;

    /// <summary>Whether code is this value, or a local that is set to it and never changed.</summary>
    private bool HasValue(string code, string value) =>
        code == value
        || (_writes[code].ToList() is [DataStatement { Code.Text: var text }]
            && (text == $"int {code} = {value};" || text == $"var {code} = {value};"));
}
