namespace Biconvex.Dsl.Generators.Ir;

// Rebuilds pieces of the IR from new parts.
internal static partial class Tree
{
    public static Expr WithOperands(Expr expr, Func<Expr, Expr> map) => expr switch
    {
        Entry entry => entry with { Source = map(entry.Source) },
        Slice slice => slice with { Source = map(slice.Source) },
        Addition sum => sum with { Terms = [.. sum.Terms.Select(map)] },
        Negation negation => negation with { Operand = map(negation.Operand) },
        Product product => product with { Factors = [.. product.Factors.Select(map)] },
        Quotient quotient =>
            quotient with { Numerator = map(quotient.Numerator), Denominator = map(quotient.Denominator) },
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

    public static Statement WithBodies(
        Statement statement, Func<EquatableArray<Statement>, EquatableArray<Statement>> map) => statement switch
        {
            CountedLoop loop => loop with { Body = map(loop.Body) },
            Loop loop => loop with { Body = map(loop.Body) },
            Branch branch => branch with { Then = map(branch.Then), Else = map(branch.Else) },
            Labeled labeled => labeled with { Body = map(labeled.Body) },
            _ => statement,
        };

    /// <summary>Replaces each statement, at any depth, by any number of statements.</summary>
    public static EquatableArray<Statement> Replace(
        EquatableArray<Statement> body, Func<Statement, IEnumerable<Statement>> replace) =>
        [.. body.SelectMany(statement => replace(WithBodies(statement, inner => Replace(inner, replace))))];
}
