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
            return OnData(binary);
        var links = Chain(binary);
        IOperation[] operands = [links[0].LeftOperand, .. links.Select(link => link.RightOperand)];
        var values = IsSum(binary.OperatorKind) ? Operands(operands) : Factors(operands);
        if (values.All(value => value is DataValue))
            return Finish(binary, operands.Zip(values, (operand, value) => (operand.Syntax, ((DataValue)value).Code)).ToDictionary(hole => hole.Syntax, hole => hole.Code));
        Expr[] terms = [.. operands.Zip(values, (operand, value) => AsExpr(value, operand))];
        return New(IsSum(binary.OperatorKind)
            ? Sum(OriginOf(binary), [terms[0], .. links.Select((link, i) => link.OperatorKind == BinaryOperatorKind.Add ? terms[i + 1] : new Negation(terms[i + 1], OriginOf(link.RightOperand)))])
            : Multiply(terms, links));
    }

    /// <summary>An operator that only data may undergo, whose operands need reading for a size.</summary>
    private Value OnData(IBinaryOperation binary)
    {
        var (left, right) = (binary.LeftOperand, binary.RightOperand);
        if (binary.OperatorKind is not (BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.ConditionalOr))
        {
            return TraitsOf(binary).HasAny(Traits.HasEffect | Traits.RunsUnknownCode)
                ? Operate(binary, [left, right], _ => throw Misuse(binary, left))
                : Around(binary);
        }
        if (binary.OperatorMethod is not null || _model.EffectsOf(right).Declared.Count > 0)
            return Around(binary);
        var sign = binary.OperatorKind == BinaryOperatorKind.ConditionalAnd ? "&&" : "||";
        return new DataValue(
            ShortCircuit(Steering(left).Code, sign, () => Steering(right).Code), Bool, OriginOf(binary));
    }

    private static bool IsSum(BinaryOperatorKind kind) => kind is BinaryOperatorKind.Add or BinaryOperatorKind.Subtract;

    private static bool IsProduct(BinaryOperatorKind kind) => kind is BinaryOperatorKind.Multiply or BinaryOperatorKind.Divide;

    /// <summary>The operators of a chain from left to right. Data at its start stays whole, as the left operand of the first.</summary>
    private List<IBinaryOperation> Chain(IBinaryOperation last)
    {
        List<IBinaryOperation> links = [last];
        while (links[links.Count - 1].LeftOperand is IBinaryOperation link && IsArithmetic(link.OperatorMethod, link)
            && (IsSum(last.OperatorKind) ? IsSum(link.OperatorKind) : IsProduct(link.OperatorKind))
            && (link.Type.IsDouble() || !MayChangeEntries(links[links.Count - 1].RightOperand)))
        {
            links.Add(link);
        }
        links.Reverse();
        return Touches(links[0].LeftOperand) ? links : [.. links.SkipWhile(link => link != last && !Touches(link.RightOperand))];
    }

    /// <summary>Vectors to the left of such an operand must be combined before it runs.</summary>
    private bool MayChangeEntries(IOperation operand) => TraitsOf(operand).HasAny(Traits.MayWriteMemory);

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
