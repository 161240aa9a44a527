namespace Biconvex.Dsl.Generators.Ir;

/// <summary>Walks the IR.</summary>
internal static partial class Tree
{
    public static IEnumerable<Expr> Operands(Expr expr) => expr switch
    {
        Entry entry => [entry.Source],
        Slice slice => [slice.Source],
        Addition addition => addition.Terms,
        Negation negation => [negation.Operand],
        Product product => product.Factors,
        Quotient quotient => [quotient.Numerator, quotient.Denominator],
        MatrixProduct product => [product.Left, product.Right],
        Apply apply => apply.Arguments,
        _ => [],
    };

    /// <summary>The expressions of the statement itself, not of its bodies.</summary>
    public static IEnumerable<Expr> Expressions(Statement statement) => statement switch
    {
        Assign assign => [assign.Value],
        Store store => [store.Value],
        Append append => [append.Value],
        Result result => [result.Value],
        Constrain constrain => [constrain.Left, constrain.Right],
        Require require => [require.Value],
        ExtendTerm extend => extend.Operands,
        _ => [],
    };

    public static IEnumerable<Statement> Children(Statement statement) => statement switch
    {
        CountedLoop loop => loop.Body,
        Loop loop => loop.Body,
        Branch branch => branch.Then.Concat(branch.Else),
        Labeled labeled => labeled.Body,
        _ => [],
    };

    /// <summary>The statements and all those inside them, in source order.</summary>
    public static List<Statement> Flatten(IEnumerable<Statement> body) => Flatten(body, Children, []);

    /// <summary>The expressions and all those inside them.</summary>
    public static List<Expr> Flatten(IEnumerable<Expr> expressions) => Flatten(expressions, Operands, []);

    private static List<T> Flatten<T>(IEnumerable<T> nodes, Func<T, IEnumerable<T>> children, List<T> into)
    {
        foreach (var node in nodes)
        {
            into.Add(node);
            Flatten(children(node), children, into);
        }
        return into;
    }
}
