using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Rewrites a member so that the atoms which its author spelled out stand as atoms. Its value stays the same.
/// </summary>
internal sealed class IdiomReader
{
    private readonly Definitions _definitions = new();
    private readonly Products _products;
    private readonly QuadraticForms _forms;
    private readonly Grams _grams;

    private IdiomReader()
    {
        _grams = new(_definitions);
        _products = new(_definitions);
        _forms = new(_definitions, _products);
    }

    /// <summary>
    /// A norm is not smooth, and the solver can take it only where the proof has placed it; so an unproved member gets
    /// none.
    /// </summary>
    public static Member Read(Member member)
    {
        var reader = new IdiomReader();
        var body = reader._definitions.Rewrite(member.Body, reader.Read);
        return member with { Body = Grams.Mark(DeadLocals.Remove(member.AssumeConvex ? body : Norms.Read(body))) };
    }

    private Statement Read(Statement statement)
    {
        statement = Tree.WithExpressions(statement, Read);
        return statement is Constrain row ? row with { Left = Plain(row.Left), Right = Plain(row.Right) } : statement;
    }

    /// <summary>A bound is a bound also when a local stands for its variable.</summary>
    private Expr Plain(Expr side) =>
        side is Addition or Negation && Tree.Operands(side).Count(term => !Tree.IsData(Tree.Unsigned(term))) == 1
            ? Tree.WithOperands(side, Plain)
            : _definitions.Open(side) is var value && Tree.Whole(value) is VariableRef ? value : side;

    private Expr Read(Expr expr)
    {
        expr = Idiom(Tree.WithOperands(expr, Read));
        return expr is Apply { Atom: SquareAtom, Arguments: [var length] }
            && _definitions.Open(length) is Apply { Atom: SqrtAtom, Arguments: [var radicand] } && IsSquares(radicand)
            ? radicand
            : expr;
    }

    /// <summary>The square of its root, as of a complex magnitude, is then itself, and smooth.</summary>
    private static bool IsSquares(Expr expr) =>
        expr is Apply { Atom: SquareAtom or SumSquaresAtom } || expr is Addition sum && sum.Terms.All(IsSquares);

    private Expr Idiom(Expr expr)
    {
        return expr switch
        {
            Product or Quotient =>
                _products.Read(expr) ?? _products.Inline(expr) ?? Fractions.Inline(expr, _definitions),
            Apply { Atom: PowAtom, Arguments: [var x, Constant exponent] } =>
                Products.Power(x, exponent.Value, expr.Origin),
            Apply { Atom: DotAtom, Arguments: [var left, var right] } => _forms.ReadDot(left, right, expr.Origin),
            Apply { Atom: TraceAtom, Arguments: [var matrix] } => _forms.ReadTrace(matrix, expr.Origin),
            Apply { Atom: SumAtom, Arguments: [Apply { Atom: SquareAtom } squares] } sum =>
                sum with { Atom = Atom.SumSquares, Arguments = squares.Arguments },
            Apply { Atom: LogAtom } logarithm => Logarithm(logarithm),
            _ => null,
        } ?? _grams.Read(expr) ?? expr;
    }

    /// <summary>These atoms do not overflow where their spelled-out forms do.</summary>
    private Expr? Logarithm(Apply log)
    {
        Apply Softplus(Expr x) => log with { Atom = Atom.Softplus, Arguments = [x] };
        return _definitions.Open(log.Arguments[0]) switch
        {
            var sum when ExponentInOnePlusExp(sum) is { } x => Softplus(x),
            var chance when ExponentInLogistic(chance) is { } x => new Negation(Softplus(x), log.Origin),
            Addition { Terms: [Constant { Value: 1 }, Negation chance] }
                when ExponentInLogistic(chance.Operand) is { } x =>
                new Negation(Softplus(new Negation(x, x.Origin)), log.Origin),
            Apply { Atom: SumAtom, Arguments: [Apply { Atom: ExpAtom } exp] } =>
                log with { Atom = Atom.LogSumExp, Arguments = exp.Arguments },
            _ => null,
        };
    }

    /// <summary>The x in 1 / (1 + eˣ).</summary>
    private Expr? ExponentInLogistic(Expr expr) =>
        _definitions.Open(expr) is Quotient { Numerator: Constant { Value: 1 } } ratio
            ? ExponentInOnePlusExp(ratio.Denominator)
            : null;

    private Expr? ExponentInOnePlusExp(Expr expr) =>
        _definitions.Open(expr) is Addition { Terms: [var first, var second] }
        && (first is Constant { Value: 1 } || second is Constant { Value: 1 })
        && _definitions.Open(first is Constant ? second : first) is Apply { Atom: ExpAtom } exp
            ? exp.Arguments[0]
            : null;
}
