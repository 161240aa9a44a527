using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// The sum of the squares of a matrix residual, each perhaps weighted by data, as a mask of observed entries does.
/// </summary>
/// <param name="Residual">What is squared.</param>
/// <param name="Weights">Data of the residual's size, or null.</param>
/// <param name="AreRoots">Whether the weights stand inside the square.</param>
internal sealed record MatrixFit(MatrixResidual Residual, Expr? Weights, bool AreRoots)
{
    /// <summary>A squared norm as the sum of squares that it is, which is smooth; anything else as it stands.</summary>
    public static Expr Smoothed(Expr expr, Definitions definitions) =>
        expr is Apply { Atom: SquareAtom, Arguments: [var root] } square
            && definitions.Open(root) is Apply { Atom: Norm2Atom } norm
            ? square with { Atom = Atom.SumSquares, Arguments = norm.Arguments }
            : expr;

    public static MatrixFit? Match(Expr sum, Definitions definitions) => Smoothed(sum, definitions) switch
    {
        Apply { Atom: SumSquaresAtom, Arguments: [var x] } => OfSquares(x, definitions),
        Apply { Atom: SumAtom, Arguments: [var x] } => definitions.Open(x) switch
        {
            Apply { Atom: SquareAtom } squares => OfSquares(squares.Arguments[0], definitions),
            Product { Factors: [var first, var second] } => OfWeighted(first, second, definitions),
            _ => null,
        },
        Apply { Atom: DotAtom, Arguments: [var first, var second] } => OfWeighted(first, second, definitions),
        _ => null,
    };

    /// <param name="sum">What stands before each formula, if the term adds up many such fits.</param>
    public TermNotation Notation(string sum = "")
    {
        var weights = Weights is null ? null : Mathematics.Of(Weights) + (AreRoots ? "²" : "");
        var squares = weights is null ? "‖Δ‖²" : $"⟨{weights}, Δ²⟩";
        var weighted = weights is null ? "Δ" : $"({weights}∘Δ)";
        var left = Residual.Left;
        var right = Residual.Right;
        return new(
            $"{sum}{squares}, where Δ = {Residual.Notation}",
            [
                (left, $"{sum}2·{weighted}·{Mathematics.Transposed(Mathematics.Of(right))}"),
                (right, $"{sum}2·{Mathematics.Transposed(Mathematics.Of(left))}·{weighted}"),
            ]);
    }

    /// <summary>Makes a term of type <c>MatrixFitTerm</c> equal to it. It has no weights.</summary>
    public ExtendTerm Set(string term) =>
        new(term, "Set", [TermCode.Source(Residual.Origin)], [Residual.Data, Residual.Left, Residual.Right]);

    /// <summary>Adds its entries to a term of type <c>EntryFitTerm</c>.</summary>
    public ExtendTerm AddTo(string term) => Weights is null
        ? Set(term) with { Method = "AddMatrix" }
        : new(
            term,
            "AddMatrix",
            [TermCode.Source(Residual.Origin), TermCode.Flag(AreRoots)],
            [Weights, Residual.Data, Residual.Left, Residual.Right]);

    private static MatrixFit? OfSquares(Expr x, Definitions definitions) =>
        definitions.Open(x) is Product { Factors: [var first, var second] }
            ? Split(first, second) is var (weights, residual)
                && MatrixResidual.Match(residual, definitions) is { } masked
                ? new(masked, weights, AreRoots: true)
                : null
            : MatrixResidual.Match(x, definitions) is { } plain ? new(plain, null, AreRoots: false) : null;

    private static MatrixFit? OfWeighted(Expr first, Expr second, Definitions definitions) =>
        Split(first, second) is var (weights, squares)
        && definitions.Open(squares) is Apply { Atom: SquareAtom, Arguments: [var x] }
        && MatrixResidual.Match(x, definitions) is { } residual
            ? new(residual, weights, AreRoots: false)
            : null;

    private static (Expr Weights, Expr Weighted)? Split(Expr first, Expr second) =>
        first.Shape != second.Shape ? null
            : Tree.IsData(first) ? (first, second)
            : Tree.IsData(second) ? (second, first)
            : null;
}
