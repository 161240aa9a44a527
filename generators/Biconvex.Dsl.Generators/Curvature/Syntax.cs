using System.Runtime.CompilerServices;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>What pieces of the IR read and write, and how to rebuild them from new parts.</summary>
internal static class Syntax
{
    /// <summary>Tells apart statements that are equal but stand in different places.</summary>
    public static IEqualityComparer<Statement> ByPlace { get; } = new ReferenceComparer();

    public static bool IsData(Expr expr) => Whole(expr) is Data or Constant;

    /// <summary>What an entry or a slice is taken from.</summary>
    public static Expr Whole(Expr expr) => expr switch
    {
        Entry entry => Whole(entry.Source),
        Slice slice => Whole(slice.Source),
        _ => expr,
    };

    public static Shape Widest(IEnumerable<Expr> operands) => operands.Max(operand => operand.Shape);

    /// <summary>The locals of either kind that the expressions mention.</summary>
    public static IEnumerable<string> Reads(IEnumerable<Expr> expressions) => Tree.Flatten(expressions).SelectMany(expr => expr switch
    {
        LocalRef local => [local.Local.Name],
        Data data => data.Code.Reads,
        Entry entry => Reads(entry.Row, entry.Column),
        Slice slice => Reads([.. slice.Arguments]),
        _ => [],
    });

    /// <summary>The locals that the statement itself mentions, not its bodies.</summary>
    public static IEnumerable<string> Reads(Statement statement) => Reads(Tree.Expressions(statement)).Concat(statement switch
    {
        DataStatement data => data.Code.Reads,
        NewCells cells => Reads(cells.Rows, cells.Columns),
        Store store => Reads(store.Row, store.Column),
        CountedLoop loop => Reads(loop.Start, loop.End),
        Loop loop => loop.Header.Reads,
        Branch branch => branch.Condition.Reads,
        Require require => Reads([require.Value]),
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

    public static Expr WithOperands(Expr expr, Func<Expr, Expr> map) => expr switch
    {
        Entry entry => entry with { Source = map(entry.Source) },
        Slice slice => slice with { Source = map(slice.Source) },
        Addition sum => sum with { Terms = [.. sum.Terms.Select(map)] },
        Negation negation => negation with { Operand = map(negation.Operand) },
        Product product => product with { Factors = [.. product.Factors.Select(map)] },
        Quotient quotient => quotient with { Numerator = map(quotient.Numerator), Denominator = map(quotient.Denominator) },
        MatrixProduct product => product with { Left = map(product.Left), Right = map(product.Right) },
        Apply apply => apply with { Arguments = [.. apply.Arguments.Select(map)] },
        _ => expr,
    };

    public static Statement WithExpressions(Statement statement, Func<Expr, Expr> map) => statement switch
    {
        Assign assign => assign with { Value = map(assign.Value) },
        Store store => store with { Value = map(store.Value) },
        Append append => append with { Value = map(append.Value) },
        Result result => result with { Value = map(result.Value) },
        Constrain row => row with { Left = map(row.Left), Right = map(row.Right) },
        _ => statement,
    };

    public static Statement WithBodies(Statement statement, Func<EquatableArray<Statement>, EquatableArray<Statement>> map) => statement switch
    {
        CountedLoop loop => loop with { Body = map(loop.Body) },
        Loop loop => loop with { Body = map(loop.Body) },
        Branch branch => branch with { Then = map(branch.Then), Else = map(branch.Else) },
        Labeled labeled => labeled with { Body = map(labeled.Body) },
        _ => statement,
    };

    /// <summary>Replaces each statement, at any depth, by any number of statements.</summary>
    public static EquatableArray<Statement> Replace(EquatableArray<Statement> body, Func<Statement, IEnumerable<Statement>> replace) =>
        [.. body.SelectMany(statement => replace(WithBodies(statement, inner => Replace(inner, replace))))];

    private static IEnumerable<string> Reads(params Code?[] codes) => codes.SelectMany(code => code?.Reads ?? []);

    private sealed class ReferenceComparer : IEqualityComparer<Statement>
    {
        public bool Equals(Statement? x, Statement? y) => ReferenceEquals(x, y);

        public int GetHashCode(Statement statement) => RuntimeHelpers.GetHashCode(statement);
    }
}
