using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Finds what a sum of squares is the squares of. A local that holds squares has a shadow that holds their roots:
/// for a scalar a list, whose squares add up to it; for a vector or matrix its like, entry by entry.
/// </summary>
/// <param name="newName">Names a new local.</param>
internal sealed class Roots(Func<string> newName)
{
    private const string Reason = "so that the square root of a sum of squares is a norm";
    private const string Services = "global::Biconvex.Dsl.CompilerServices";

    /// <summary>What must run before the roots are read.</summary>
    public List<Statement> Setup { get; } = [];

    /// <summary>The locals whose shadows the roots read.</summary>
    public List<Local> Shadowed { get; } = [];

    public static Local ShadowOf(Local local) =>
        local.Shape == Shape.Scalar
            ? new(local.Name + "__roots", Shape.Vector, IsCells: true)
            : local with { Name = local.Name + "__roots" };

    public static NewCells Empty(Local list) => new(list, new("0", []), null);

    /// <summary>The square root of a scalar, as a norm; null if it is not a sum of squares.</summary>
    public Expr? Norm(Expr squares, Origin origin) => Parts(squares) switch
    {
        null => null,
        [var only] => new Apply(only.Shape == Shape.Scalar ? Atom.Abs : Atom.Norm2, [only], Shape.Scalar, origin),
        [{ Shape: Shape.Scalar } x, { Shape: Shape.Scalar } y] when Tree.IsData(x) || Tree.IsData(y) =>
            new Apply(new HypotAtom(), [x, y], Shape.Scalar, origin),
        var parts => new Apply(Atom.Norm2, [Gather(parts, origin)], Shape.Scalar, origin),
    };

    public LocalRef Keep(Expr value)
    {
        var local = new Local(newName(), value.Shape);
        Setup.AddRange([new Declare(local), new Assign(local, value)]);
        return new(local, value.Origin);
    }

    public LocalRef Gather(List<Expr> parts, Origin origin)
    {
        var list = new Local(newName(), Shape.Vector, IsCells: true);
        Setup.AddRange([new Declare(list), Empty(list), .. parts.Select(part => new Append(list, part))]);
        return new(list, origin);
    }

    /// <summary>
    /// Values whose squared entries add up to the sum of the entries of this one; null if there are none.
    /// </summary>
    public List<Expr>? Parts(Expr squares) => squares switch
    {
        Addition sum when sum.Terms.All(term => term.Shape == sum.Shape) => Parts(sum.Terms),
        Apply { Atom: SumAtom or RowSumsAtom or ColumnSumsAtom } sum => Parts(sum.Arguments[0]),
        Apply { Atom: SumSquaresAtom } sum => [sum.Arguments[0]],
        Apply { Atom: DotAtom } dot => Parts(Monomial.Multiply(dot.Arguments, dot.Origin)),
        Apply { Atom: QuadFormAtom, Arguments: [var v, Data q] } form =>
            [new MatrixProduct(MatrixRoot(q), v, v.Shape, form.Origin)],
        LocalRef local => [Shadow(local)],
        Product or Quotient => Scaled(new Monomial(squares).MergeData()),
        Constant { Value: 0 } => [],
        _ => Simple(squares) is { } root ? [root] : null,
    };

    public List<Expr>? Parts(IEnumerable<Expr> terms)
    {
        var parts = terms.Select(Parts).ToList();
        return parts.Contains(null) ? null : [.. parts.SelectMany(part => part!)];
    }

    /// <summary>A value whose square is this one, entry by entry; null if there is none.</summary>
    public Expr? Root(Expr squares) => squares switch
    {
        LocalRef { Shape: not Shape.Scalar } local => Shadow(local),
        Product or Quotient => Root(new Monomial(squares).MergeData()),
        _ => Simple(squares) ?? (squares.Shape == Shape.Scalar ? Norm(squares, squares.Origin) : null),
    };

    private Expr? Simple(Expr squares)
    {
        switch (squares)
        {
            case Constant constant:
                return constant.Value >= 0 ? constant with { Value = Math.Sqrt(constant.Value) } : null;
            case var data when Tree.IsData(data):
                Setup.Add(new Require(data, Condition.Nonnegative, Reason));
                return new Apply(Atom.Sqrt, [data], data.Shape, data.Origin);
            case Apply { Atom: SquareAtom } square:
                return square.Arguments[0];
            case Apply { Atom: PowAtom, Arguments: [var x, Constant { Value: > 0 and var exponent }] }
                when exponent % 4 == 0:
                return Products.Power(x, exponent / 2, squares.Origin);
            case Entry or Slice:
                return Root(Tree.Operands(squares).Single()) is { } source
                    ? Tree.WithOperands(squares, _ => source)
                    : null;
            default:
                return null;
        }
    }

    private Expr? Root(Monomial monomial) =>
        !monomial.IsNegated && TakeRoots(monomial.Factors) && TakeRoots(monomial.Divisors) ? monomial.ToExpr() : null;

    private bool TakeRoots(List<Expr> factors)
    {
        for (var i = 0; i < factors.Count; i++)
        {
            if (Root(factors[i]) is not { } root)
                return false;
            factors[i] = root;
        }
        return true;
    }

    /// <summary>Scalar data may weigh a whole sum. Any other product is a single square in each entry.</summary>
    private List<Expr>? Scaled(Monomial monomial)
    {
        static bool IsWeight(Expr factor) => factor.Shape == Shape.Scalar && Tree.IsData(factor);
        if (monomial.Factors.FindAll(factor => !IsWeight(factor)) is not [var sum]
            || !monomial.Divisors.TrueForAll(IsWeight))
            return Root(monomial) is { } root ? [root] : null;
        monomial.Factors.Remove(sum);
        return Root(monomial) is { } weight
            ? Parts(sum)?.ConvertAll(part => Monomial.Multiply([weight, part], monomial.Origin))
            : null;
    }

    private LocalRef Shadow(LocalRef local)
    {
        Shadowed.Add(local.Local);
        return new(ShadowOf(local.Local), local.Origin);
    }

    private Data MatrixRoot(Data matrix)
    {
        Setup.Add(new Require(matrix, Condition.PositiveSemidefinite, Reason));
        var name = Spelling.Quoted(matrix.Origin.Text);
        var code = $"{Services}.MatrixRoot.Of({Services}.DataView.Of({matrix.Code.Text}, {name}), {name})";
        return matrix with { Code = matrix.Code with { Text = code } };
    }
}
