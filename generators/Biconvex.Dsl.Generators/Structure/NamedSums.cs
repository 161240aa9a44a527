using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Writes a local that holds a sum over a product of variables where it is read, so that a loss whose parts were named
/// one by one is seen whole.
/// </summary>
internal sealed class NamedSums
{
    /// <summary>How many locals deep a product is looked for.</summary>
    private const int MaxDepth = 4;

    private readonly Definitions _definitions = new();

    public static EquatableArray<Statement> Inline(EquatableArray<Statement> body) =>
        DeadLocals.Remove([.. body.Select(new NamedSums().Rewrite)]);

    private Statement Rewrite(Statement statement)
    {
        Tree.Flatten(Tree.Children(statement)).ForEach(_definitions.Forget);
        statement = Tree.WithExpressions(statement, Inlined);
        _definitions.Run(statement);
        return statement;
    }

    private Expr Inlined(Expr expr)
    {
        if (expr is LocalRef { Shape: Shape.Scalar }
            && _definitions.Resolve(expr) is var value
            && HoldsProduct(value, MaxDepth))
            return value;
        expr = expr is Addition or Negation or Product or Quotient ? Tree.WithOperands(expr, Inlined) : expr;
        if (expr is not Addition { Shape: Shape.Scalar } sum || !HoldsProduct(sum, MaxDepth))
            return expr;
        var terms = sum.Terms.SelectMany(term => term is Addition inner ? inner.Terms : [term])
            .Where(term => _definitions.Resolve(term) is not Constant { Value: 0 })
            .ToList();
        return terms is [var only] ? only : sum with { Terms = [.. terms] };
    }

    private bool HoldsProduct(Expr expr, int depth) => Tree.Flatten([expr]).Exists(part => part is LocalRef
        ? depth > 0
            && part.Shape == Shape.Matrix
            && _definitions.Resolve(part) is not LocalRef and var value
            && HoldsProduct(value, depth - 1)
        : part.Shape == Shape.Matrix && Factors.IsContraction(part));
}
