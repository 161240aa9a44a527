using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// ±(Data − Left × Right), where both factors depend on variables. A vector counts as a matrix of one column.
/// </summary>
internal sealed record MatrixResidual(Expr Data, Expr Left, Expr Right, Origin Origin)
{
    /// <summary>Whether the user added the data, which <see cref="Data"/> then holds negated.</summary>
    private bool IsDataAdded { get; init; }

    public string Notation =>
        $"{Mathematics.Of(Left)}·{Mathematics.Of(Right)} {(IsDataAdded ? '+' : '−')} {Mathematics.Of(Data)}";

    public static MatrixResidual? Match(Expr residual, Definitions definitions)
    {
        if (Addends.Of(residual, definitions) is not [var first, var second])
            return null;
        var (data, product) = Tree.IsData(first.Value) ? (first.Value, second.Value) : (second.Value, first.Value);
        if (!Tree.IsData(data)
            || data.Shape != residual.Shape
            || data.Shape == Shape.Scalar
            || Factors(product) is not var (left, right))
            return null;
        var isAdded = first.IsNegated == second.IsNegated;
        return new(isAdded ? Negated(data) : data, left, right, definitions.Open(residual).Origin)
        {
            IsDataAdded = isAdded,
        };
    }

    /// <summary>The two matrices whose product this is, if both depend on variables.</summary>
    public static (Expr Left, Expr Right)? Factors(Expr product) => product switch
    {
        Slice { Kind: SliceKind.Transpose } transpose =>
            Factors(transpose.Source) is var (left, right)
                ? (Addends.Transposed(right), Addends.Transposed(left))
                : null,
        _ when Tree.Operands(product).Any(Tree.IsData) => null,
        MatrixProduct { Left.Shape: Shape.Vector } row => (Addends.Transposed(row.Right), row.Left),
        MatrixProduct matrices => (matrices.Left, matrices.Right),
        Apply { Atom: OuterProductAtom, Arguments: [var u, var v] } => (u, Addends.Transposed(v)),
        _ => null,
    };

    /// <summary>Data that is added to a product has one of Math.NET's types, which can be negated.</summary>
    private static Expr Negated(Expr data) =>
        data is Data whole
            ? whole with { Code = whole.Code with { Text = $"(-({whole.Code.Text}))" } }
            : Tree.WithOperands(data, Negated);
}
