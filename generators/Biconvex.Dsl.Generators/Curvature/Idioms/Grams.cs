using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Finds the chains of products that read the same from both ends, CᵀC or CᵀRC with R as data, and the quadratic forms
/// that are written through them.
/// </summary>
internal sealed class Grams(Definitions definitions)
{
    /// <summary>A longer chain is not looked into, which keeps the work linear.</summary>
    private const int MaxFactors = 12;

    /// <summary>The trace of a Gram matrix, as an atom.</summary>
    public static Expr Form(Gram gram, Origin origin) => Monomial.Multiply(
        [
            .. gram.Scalars,
            gram.Middle is { } middle
                ? new Apply(Atom.QuadForm, [gram.Root, middle], Shape.Scalar, origin)
                : new Apply(Atom.SumSquares, [gram.Root], Shape.Scalar, origin),
        ],
        origin);

    /// <summary>
    /// Sets <see cref="MatrixProduct.Gram"/> in a body that has a semidefinite row. It must follow every other rewrite,
    /// since none of them looks inside a mark, which would be left reading locals that are gone.
    /// </summary>
    public static EquatableArray<Statement> Mark(EquatableArray<Statement> body)
    {
        if (!Tree.Flatten(body).Exists(statement => statement is Constrain { Relation: Relation.Semidefinite }))
            return body;
        var known = new Definitions();
        return known.Rewrite(body, statement => Tree.WithExpressions(statement, new Grams(known).Marked));
    }

    /// <summary>A number or a vector that is taken from a Gram matrix, as squares; null if it is none.</summary>
    public Expr? Read(Expr expr) => expr switch
    {
        Apply { Atom: SumAtom, Arguments: [var entries] } =>
            definitions.Open(entries) is Product { Factors: [{ Shape: Shape.Matrix } a, { Shape: Shape.Matrix } b] }
                ? ReadDot(a, b, expr.Origin)
                : Taken(entries, root => new Apply(Atom.RowSums, [root], Shape.Vector, expr.Origin), expr.Origin),
        Apply { Atom: TraceAtom, Arguments: [var matrix] } => Trace(scalars => Chain(matrix, scalars), expr.Origin),
        Apply { Atom: DotAtom, Arguments: [var left, var right] } => ReadDot(left, right, expr.Origin),
        Apply { Atom: QuadFormAtom, Arguments: [var v, var matrix] } =>
            Taken(matrix, root => new MatrixProduct(root, v, v.Shape, expr.Origin), expr.Origin),
        Entry { Column: { } column } entry when column == entry.Row => Taken(
            entry.Source, root => new Slice(SliceKind.Column, root, [column], Shape.Vector, root.Origin), expr.Origin),
        Slice { Kind: SliceKind.Diagonal } diagonal when Of(diagonal.Source) is { Middle: null } gram =>
            Monomial.Multiply([.. gram.Scalars, SquaresOfColumns(gram.Root, expr.Origin)], expr.Origin),
        _ => null,
    };

    /// <summary>The sum of the products of the entries of A and B is the trace of AᵀB.</summary>
    public Expr? ReadDot(Expr left, Expr right, Origin origin) =>
        Trace(scalars => [.. Transposed(Chain(left, scalars)), .. Chain(right, scalars)], origin);

    private static Apply SquaresOfColumns(Expr matrix, Origin origin) =>
        new(Atom.ColumnSums, [new Apply(Atom.Square, [matrix], Shape.Matrix, origin)], Shape.Vector, origin);

    private static List<Factor> Transposed(List<Factor> chain) =>
        [.. Enumerable.Reverse(chain).Select(factor => factor with { IsTransposed = !factor.IsTransposed })];

    /// <summary>
    /// Data between the two halves of a chain, multiplied out by Math.NET. Null if it is not all data.
    /// </summary>
    private static Expr? Middle(List<Factor> factors)
    {
        if (factors is [var only])
            return Tree.IsData(only.Value) ? only.Value : null;
        if (!factors.TrueForAll(factor => factor.Value is Data))
            return null;
        string Spell(Func<Data, string> text) => string.Join(
            " * ", factors.Select(factor => text((Data)factor.Value) + (factor.IsTransposed ? ".Transpose()" : "")));
        return new Data(
            new($"({Spell(data => $"({data.Code.Text})")})", [.. Tree.Reads(factors.Select(factor => factor.Value))]),
            Shape.Matrix,
            factors[0].Value.Origin with { Text = Spell(data => Wording.Grouped(data.Origin.Text)) });
    }

    private Expr Marked(Expr expr)
    {
        expr = Tree.WithOperands(expr, Marked);
        return expr is MatrixProduct { Shape: Shape.Matrix } product ? product with { Gram = Of(product) } : expr;
    }

    private Gram? Of(Expr matrix)
    {
        List<Expr> scalars = [];
        return Match(Chain(matrix, scalars), scalars, matrix.Origin);
    }

    /// <summary>uᵀ(CᵀRC)u, where a function gives Cu.</summary>
    private Expr? Taken(Expr matrix, Func<Expr, Expr> image, Origin origin) =>
        Of(matrix) is { } gram ? Form(gram with { Root = image(gram.Root) }, origin) : null;

    /// <summary>A trace stays the same when its first factor is moved to the end.</summary>
    private Expr? Trace(Func<List<Expr>, List<Factor>> factors, Origin origin)
    {
        List<Expr> scalars = [];
        var chain = factors(scalars);
        var turns = chain.Exists(factor => factor.Value.Shape == Shape.Vector) ? 1 : chain.Count;
        return Enumerable.Range(0, Math.Min(turns, MaxFactors))
            .Select(turn => Match([.. chain.Skip(turn), .. chain.Take(turn)], scalars, origin))
            .FirstOrDefault(gram => gram is not null) is { } found ? Form(found, origin) : null;
    }

    private Gram? Match(List<Factor> chain, List<Expr> scalars, Origin origin)
    {
        var half = 0;
        while (chain.Count <= MaxFactors && 2 * half + 2 <= chain.Count
            && chain[half].IsTransposed != chain[chain.Count - 1 - half].IsTransposed
            && definitions.Same(chain[half].Value, chain[chain.Count - 1 - half].Value))
            half++;
        var right = chain.GetRange(chain.Count - half, half);
        var between = chain.GetRange(half, chain.Count - 2 * half);
        var middle = between.Count == 0 ? null : Middle(between);
        if (right.TrueForAll(factor => Tree.IsData(factor.Value)) || (between.Count > 0 && middle is null))
            return null;
        var root = Enumerable.Reverse(right).Select(factor => factor.ToExpr())
            .Aggregate((product, factor) => new MatrixProduct(factor, product, product.Shape, origin));
        return new([.. scalars], root, middle);
    }

    /// <summary>The factors of a matrix, or of a vector as a column. Scalar factors are set aside.</summary>
    private List<Factor> Chain(Expr expr, List<Expr> scalars, int depth = 0)
    {
        List<Factor> Inner(Expr part) => Chain(part, scalars, depth + 1);
        var value = depth > MaxFactors / 2 ? expr : definitions.Open(expr);
        return value switch
        {
            MatrixProduct { Left.Shape: Shape.Vector } product =>
                [.. Transposed(Inner(product.Right)), .. Inner(product.Left)],
            MatrixProduct product => [.. Inner(product.Left), .. Inner(product.Right)],
            Slice { Kind: SliceKind.Transpose } transpose => Transposed(Inner(transpose.Source)),
            Product or Quotient or Negation
                when QuadraticForms.WithoutScalars(value, scalars) is var core && !ReferenceEquals(core, value) =>
                Inner(core),
            _ => [new(expr, IsTransposed: false)],
        };
    }

    private sealed record Factor(Expr Value, bool IsTransposed)
    {
        public Expr ToExpr() =>
            IsTransposed ? new Slice(SliceKind.Transpose, Value, [], Shape.Matrix, Value.Origin) : Value;
    }
}
