using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Proves curvature in the semidefinite order, in which CᵀC is convex for an affine C. A matrix gets a stand-in whose
/// ordinary curvature implies that of uᵀMu for every u. In it a Gram matrix is a sum of squares, and everything else
/// must be affine.
/// </summary>
internal static class MatrixOrder
{
    private static readonly bool[] Squareness = [true, false];

    public static bool IsNeeded(List<Statement> statements) =>
        statements.Exists(statement => statement is Constrain { Relation: Relation.Semidefinite })
        && Tree.Flatten(statements.SelectMany(Tree.Expressions)).Exists(expr => GramOf(expr) is not null);

    /// <summary>The stand-ins of the local matrix that a statement declares or assigns, if it does.</summary>
    public static IEnumerable<(string Name, Expr? Value)> StandIns(Statement statement) =>
        Tree.Target(statement) is { Shape: Shape.Matrix, IsCells: false } local
            ? Squareness.Select(isSquare =>
                (NameOf(local, isSquare), statement is Assign assign ? StandIn(assign.Value, isSquare) : null))
            : [];

    /// <param name="matrix">What it stands for.</param>
    /// <param name="isSquare">Whether that is known to be square. A block of a larger matrix is not.</param>
    public static Expr StandIn(Expr matrix, bool isSquare) => matrix switch
    {
        { Shape: not Shape.Matrix } => Affine(matrix),
        _ when GramOf(matrix) is { } gram => Squares(gram, matrix.Origin),
        Addition or Negation or Slice { Kind: SliceKind.Transpose } =>
            Tree.WithOperands(matrix, operand => StandIn(operand, isSquare)),
        Product or Quotient => Scaled(matrix, isSquare),
        LocalRef { Local: { IsCells: false } local } =>
            new LocalRef(local with { Name = NameOf(local, isSquare) }, matrix.Origin),
        Apply { Atom: BlocksAtom or DiagonalStackAtom } blocks when isSquare => Corners(blocks),
        _ => Affine(matrix),
    };

    private static string NameOf(Local local, bool isSquare) => local.Name + (isSquare ? " as a whole" : " as a block");

    private static Apply Affine(Expr value) => new(new OnlyAffineAtom(), [value], value.Shape, value.Origin);

    private static Gram? GramOf(Expr matrix) => matrix switch
    {
        MatrixProduct product => product.Gram,
        Apply { Atom: OuterProductAtom, Arguments: [var u, var v] } when new Definitions().Same(u, v) =>
            new([], u, null),
        _ => null,
    };

    private static Expr Squares(Gram gram, Origin origin) =>
        Grams.Form(gram with { Root = Affine(gram.Root) }, origin);

    /// <summary>
    /// A Gram matrix is semidefinite, so its weight may be curved, as in CᵀC / t. Any other's may not.
    /// </summary>
    private static Expr Scaled(Expr product, bool isSquare)
    {
        List<Expr> scalars = [];
        var core = QuadraticForms.WithoutScalars(product, scalars);
        return ReferenceEquals(core, product) ? Affine(product) : Monomial.Multiply(
            [StandIn(core, isSquare), .. scalars.Select(scalar => GramOf(core) is null ? Affine(scalar) : scalar)],
            product.Origin);
    }

    /// <summary>
    /// A square block that starts or ends a square matrix lies on its diagonal. Of the others that cannot be told
    /// without their sizes.
    /// </summary>
    private static Apply Corners(Apply blocks)
    {
        List<Expr> parts =
            [.. blocks.Arguments.SelectMany(row => row is Apply { Atom: AppendAtom } line ? line.Arguments : [row])];
        return blocks with
        {
            Arguments =
                [.. parts.Select((part, k) => k == 0 || k == parts.Count - 1 ? StandIn(part, false) : Affine(part))],
        };
    }
}
