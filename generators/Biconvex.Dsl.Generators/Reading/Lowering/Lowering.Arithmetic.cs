using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// Operators. Chains are kept flat and read without recursion, however long.
internal sealed partial class Lowering
{
    /// <summary>Whether the operator is that of <c>double</c> or of Math.NET, and so has a known meaning.</summary>
    private bool IsArithmetic(IMethodSymbol? method, IOperation operation) =>
        TypeOf(operation).Storage() is not null && (method is null || method.IsMathNet() || method.ContainingType.IsIn("System.Numerics") && TypeOf(operation).IsDouble());

    private Value Unary(IUnaryOperation unary)
    {
        if (unary.OperatorMethod is { } method && HasBody(method))
            return ValueOf(CalleeOf(method, null, [Evaluate(unary.Operand)], unary.Syntax));
        if (unary.OperatorKind is not (UnaryOperatorKind.Plus or UnaryOperatorKind.Minus) || !IsArithmetic(unary.OperatorMethod, unary))
            return Around(unary);
        return Operate(unary, [unary.Operand], values => AsExpr(values[0], unary.Operand) is var operand && unary.OperatorKind == UnaryOperatorKind.Minus
            ? New(new Negation(operand, OriginOf(unary)))
            : Copy(operand));
    }

    private Value Binary(IBinaryOperation binary)
    {
        if (binary.OperatorMethod is { } method && HasBody(method) && !method.IsIn(Types.Library))
            return ValueOf(CalleeOf(method, null, Operands([binary.LeftOperand, binary.RightOperand]), binary.Syntax));
        if (!IsArithmetic(binary.OperatorMethod, binary) || !IsSum(binary.OperatorKind) && !IsProduct(binary.OperatorKind))
            return Around(binary);
        var links = Chain(binary);
        IOperation[] operands = [links[0].LeftOperand, .. links.Select(link => link.RightOperand)];
        var values = Operands(operands, IsSum(binary.OperatorKind) ? null : SharingFactors(operands));
        if (values.All(value => value is DataValue))
            return Finish(binary, operands.Zip(values, (operand, value) => (operand.Syntax, ((DataValue)value).Code)).ToDictionary(hole => hole.Syntax, hole => hole.Code));
        Expr[] terms = [.. operands.Zip(values, (operand, value) => AsExpr(value, operand))];
        return New(IsSum(binary.OperatorKind)
            ? Sum(OriginOf(binary), [terms[0], .. links.Select((link, i) => link.OperatorKind == BinaryOperatorKind.Add ? terms[i + 1] : new Negation(terms[i + 1], OriginOf(link.RightOperand)))])
            : Multiply(terms, links));
    }

    private static bool IsSum(BinaryOperatorKind kind) => kind is BinaryOperatorKind.Add or BinaryOperatorKind.Subtract;

    private static bool IsProduct(BinaryOperatorKind kind) => kind is BinaryOperatorKind.Multiply or BinaryOperatorKind.Divide;

    /// <summary>The operators of a chain from left to right. Data at its start stays whole, as the left operand of the first.</summary>
    private List<IBinaryOperation> Chain(IBinaryOperation last)
    {
        List<IBinaryOperation> links = [last];
        while (links[links.Count - 1].LeftOperand is IBinaryOperation link && IsArithmetic(link.OperatorMethod, link)
            && (IsSum(last.OperatorKind) ? IsSum(link.OperatorKind) : IsProduct(link.OperatorKind)))
        {
            links.Add(link);
        }
        links.Reverse();
        return Touches(links[0].LeftOperand) ? links : [.. links.SkipWhile(link => link != last && !Touches(link.RightOperand))];
    }

    /// <summary>Reads a factor that is written twice only once, so that the proof sees <c>Miss(i) * Miss(i)</c> as a square.</summary>
    private Func<IOperation, Value> SharingFactors(IReadOnlyList<IOperation> factors)
    {
        var repeated = factors.GroupBy(factor => factor.Syntax.Span.Length).Where(group => group.Count() > 1).SelectMany(group => group).ToLookup(factor => factor.Syntax.ToString());
        Dictionary<string, Value> shared = [];
        return factor =>
        {
            if (repeated.Count == 0 || factor.Syntax.ToString() is var text && repeated[text].Count() < 2)
                return Evaluate(factor);
            if (shared.TryGetValue(text, out var known))
                return known;
            var (statements, expansions, writes, clock) = (_body.Count, _expansions, _writes.Count, _names.Clock);
            var value = Detached(Evaluate(factor), factor.Syntax);
            if (WroteOlder(writes, clock))
                shared.Clear();
            else if (value is Real && (_body.Count > statements || _expansions > expansions))
                return shared[text] = Pin(value, "factor");
            return value;
        };
    }

    private Expr Multiply(Expr[] operands, List<IBinaryOperation> links)
    {
        List<Expr> factors = [operands[0]];
        var (shape, depth) = (operands[0].Shape, _depth);
        for (var i = 0; i < links.Count; i++)
        {
            var next = operands[i + 1];
            if (links[i].OperatorKind == BinaryOperatorKind.Multiply && (shape == Shape.Scalar || next.Shape == Shape.Scalar))
            {
                factors.Add(next);
                shape = shape == Shape.Scalar ? next.Shape : shape;
                continue;
            }
            if ((depth += 2) > 2 * Limits.Nesting)
                throw TooDeep(links[i].Syntax);
            var left = factors.Count == 1 ? factors[0] : Entrywise(OriginOf(links[i].LeftOperand), [.. factors]);
            factors = [Combine(links[i].OperatorKind, left, next, links[i])];
            shape = factors[0].Shape;
        }
        return factors.Count == 1 ? factors[0] : Entrywise(OriginOf(links[links.Count - 1]), [.. factors]);
    }

    private Expr Combine(BinaryOperatorKind kind, Expr left, Expr right, IOperation at) => kind switch
    {
        BinaryOperatorKind.Add => Sum(OriginOf(at), left, right),
        BinaryOperatorKind.Subtract => Sum(OriginOf(at), left, new Negation(right, right.Origin)),
        BinaryOperatorKind.Multiply => Times(left, right, OriginOf(at)),
        BinaryOperatorKind.Divide => new Quotient(left, right, Widest(left, right), OriginOf(at)),
        _ => throw Unsupported(at),
    };

    /// <summary>What <c>*</c> means in Math.NET.</summary>
    private static Expr Times(Expr left, Expr right, Origin origin) => (left.Shape, right.Shape) switch
    {
        (Shape.Scalar, _) or (_, Shape.Scalar) => Entrywise(origin, left, right),
        (Shape.Vector, Shape.Vector) => new Apply(Atom.Dot, [left, right], Shape.Scalar, origin),
        _ => new MatrixProduct(left, right, left.Shape == right.Shape ? Shape.Matrix : Shape.Vector, origin),
    };

    private static Addition Sum(Origin origin, params Expr[] terms) => new([.. terms], Widest(terms), origin);

    private static Product Entrywise(Origin origin, params Expr[] factors) => new([.. factors], Widest(factors), origin);

    private static Shape Widest(params Expr[] operands) => operands.Max(operand => operand.Shape);

    private static Real New(Expr expr) => new(expr) { IsFresh = true };

    /// <summary>A value that later changes to cells do not reach.</summary>
    private Real Copy(Expr expr) => expr is LocalRef { Local.IsCells: true } cells ? New(Keep(cells, "copy")) with { IsStable = true } : New(expr);
}
