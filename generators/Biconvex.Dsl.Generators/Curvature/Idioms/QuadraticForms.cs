using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Reads the squares in inner products: v·v, v·(w∘v), v·(Qv), tr(MᵀM) and tr(MᵀQM).</summary>
internal sealed class QuadraticForms(Definitions definitions, Products products)
{
    /// <summary>One sum in each factor is multiplied out. Going deeper could take exponential time.</summary>
    private const int MaxSums = 2;

    /// <summary>The sum of the products of the entries, with its atoms made explicit; null if it holds none.</summary>
    public Expr? ReadDot(Expr left, Expr right, Origin origin, int sumsLeft = MaxSums)
    {
        if (Tree.IsData(left) || Tree.IsData(right))
            return null;
        var product = Monomial.Multiply([left, right], origin);
        return (products.Read(product) ?? products.Inline(product)) switch
        {
            Apply { Atom: SquareAtom } square => new Apply(Atom.SumSquares, square.Arguments, Shape.Scalar, origin),
            { } entries => new Apply(Atom.Sum, [entries], Shape.Scalar, origin),
            _ => Form(left, right, origin) ?? Form(right, left, origin)
                ?? new Grams(definitions).ReadDot(left, right, origin)
                ?? Distributed(left, right, origin, sumsLeft) ?? Distributed(right, left, origin, sumsLeft),
        };
    }

    /// <summary>(a − Bv)·v as the sum that it multiplies out to, if that holds a quadratic form.</summary>
    private Addition? Distributed(Expr first, Expr second, Origin origin, int sumsLeft)
    {
        if (sumsLeft == 0
            || definitions.Open(first) is not Addition sum
            || !Products.MayBeCopied(second)
            || !Definitions.IsShort(sum))
            return null;
        var forms = sum.Terms
            .Select(term => term.Shape == second.Shape ? ReadDot(term, second, origin, sumsLeft - 1) : null)
            .ToList();
        Apply Plain(Expr term) => new(Atom.Sum, [Monomial.Multiply([term, second], origin)], Shape.Scalar, origin);
        return forms.Exists(form => form is not null)
            ? new([.. forms.Zip(sum.Terms, (form, term) => form ?? Plain(term))], Shape.Scalar, origin)
            : null;
    }

    public Expr? ReadTrace(Expr matrix, Origin origin)
    {
        if (definitions.Open(matrix) is Addition sum && sum.Terms.All(term => term is MatrixProduct))
            return sum.Terms.Select(term => ReadTrace(term, origin)).OfType<Expr>().ToList() is var forms
                && forms.Count == sum.Terms.Count ? new Addition([.. forms], Shape.Scalar, origin) : null;
        if (definitions.Open(matrix) is not MatrixProduct product)
            return null;
        return ReadDot(Transposed(product.Left), product.Right, origin)
            ?? ReadDot(product.Left, Transposed(product.Right), origin);
    }

    private Expr Transposed(Expr matrix) => definitions.Open(matrix) switch
    {
        Slice { Kind: SliceKind.Transpose } transpose => transpose.Source,
        MatrixProduct product when matrix is not LocalRef =>
            product with { Left = Transposed(product.Right), Right = Transposed(product.Left) },
        _ => new Slice(SliceKind.Transpose, matrix, [], Shape.Matrix, matrix.Origin),
    };

    /// <summary>v·(Qv) or v·(vQ), with scalar factors anywhere.</summary>
    private Expr? Form(Expr vector, Expr image, Origin origin)
    {
        List<Expr> scalars = [];
        var v = WithoutScalars(vector, scalars);
        if (definitions.Open(WithoutScalars(image, scalars)) is not MatrixProduct product)
            return null;
        var left = WithoutScalars(product.Left, scalars);
        var right = WithoutScalars(product.Right, scalars);
        EquatableArray<Expr> arguments =
            Tree.IsData(left) && definitions.Same(v, right) ? [v, left]
            : Tree.IsData(right) && definitions.Same(v, left) ? [v.Shape == Shape.Vector ? v : Transposed(v), right]
            : [];
        return arguments.Count == 0
            ? null
            : Monomial.Multiply([.. scalars, new Apply(Atom.QuadForm, arguments, Shape.Scalar, origin)], origin);
    }

    public static Expr WithoutScalars(Expr tensor, List<Expr> scalars)
    {
        var monomial = new Monomial(tensor);
        if (monomial.Factors.FindAll(factor => factor.Shape != Shape.Scalar) is not [var core]
            || monomial.Divisors.Exists(divisor => divisor.Shape != Shape.Scalar))
            return tensor;
        monomial.Factors.Remove(core);
        if (monomial.IsNegated || monomial.Factors.Count + monomial.Divisors.Count > 0)
            scalars.Add(monomial.ToExpr());
        return core;
    }
}
