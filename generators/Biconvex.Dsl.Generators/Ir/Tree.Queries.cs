using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Generators.Ir;

// What pieces of the IR are, read and write.
internal static partial class Tree
{
    /// <summary>Tells apart nodes that are equal but stand in different places.</summary>
    public static IEqualityComparer<object> ByPlace { get; } = new ReferenceComparer();

    public static bool IsData(Expr expr) => Whole(expr) is Data or Constant;

    /// <summary>A term without its minus sign, if it has one.</summary>
    public static Expr Unsigned(Expr term) => (term as Negation)?.Operand ?? term;

    /// <summary>
    /// Whether control can leave some statements, given with all those inside them, other than at their end.
    /// </summary>
    public static bool Escapes(List<Statement> inside)
    {
        HashSet<string> labels = [.. inside.OfType<Labeled>().Select(labeled => labeled.Label)];
        return inside.OfType<Exit>().Any(exit => !labels.Contains(exit.Label));
    }

    /// <summary>What an entry or a slice is taken from.</summary>
    public static Expr Whole(Expr expr) => expr switch
    {
        Entry entry => Whole(entry.Source),
        Slice slice => Whole(slice.Source),
        _ => expr,
    };

    /// <summary>Where a statement is in the source. One that a rewrite made is where its first expression is.</summary>
    public static Origin OriginOf(Statement statement) => statement switch
    {
        Constrain row => row.Origin,
        { Location.Id: >= 0 } => statement.Location,
        _ => Expressions(statement).FirstOrDefault()?.Origin ?? Origin.None,
    };

    public static Shape Widest(IEnumerable<Expr> operands) => operands.Max(operand => operand.Shape);

    /// <summary>The locals of either kind that the expressions mention.</summary>
    public static IEnumerable<string> Reads(IEnumerable<Expr> expressions) =>
        Flatten(expressions).SelectMany(expr => expr switch
        {
            LocalRef local => [local.Local.Name],
            Data data => data.Code.Reads,
            VariableRef variable => Reads(variable.Locator),
            Entry entry => Reads(entry.Row, entry.Column),
            Slice slice => Reads([.. slice.Arguments]),
            _ => [],
        });

    /// <summary>The locals that the statement itself mentions, not its bodies.</summary>
    public static IEnumerable<string> Reads(Statement statement) =>
        Reads(Expressions(statement)).Concat(statement switch
        {
            DataStatement data => data.Code.Reads,
            NewCells cells => Reads(cells.Rows, cells.Columns),
            Store store => Reads(store.Row, store.Column),
            CountedLoop loop => Reads(loop.Start, loop.End),
            Loop loop => loop.Header.Reads,
            Branch branch => branch.Condition.Reads,
            ExtendTerm extend => Reads([.. extend.Indices]),
            _ => [],
        });

    /// <summary>The local that a statement declares or changes, if it may depend on a variable.</summary>
    public static Local? Target(Statement statement) => statement switch
    {
        Declare declare => declare.Local,
        Assign assign => assign.Target,
        NewCells cells => cells.Target,
        Store store => store.Target,
        Append append => append.Target,
        _ => null,
    };

    /// <summary>The locals of either kind that the statement itself declares or changes.</summary>
    public static IEnumerable<string> Writes(Statement statement) => statement switch
    {
        DataStatement data => data.Writes,
        CountedLoop loop => [loop.Counter],
        Loop loop => loop.Names,
        _ => Target(statement) is { } target ? [target.Name] : [],
    };

    private static IEnumerable<string> Reads(params Code?[] codes) => codes.SelectMany(code => code?.Reads ?? []);

    private sealed class ReferenceComparer : IEqualityComparer<object>
    {
        public new bool Equals(object? x, object? y) => ReferenceEquals(x, y);

        public int GetHashCode(object node) => RuntimeHelpers.GetHashCode(node);
    }
}
