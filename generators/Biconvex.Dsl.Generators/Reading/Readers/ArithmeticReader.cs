using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads operators. Chains are kept flat and read without recursion, however long.</summary>
internal sealed class ArithmeticReader(MemberReader member) : Reader(member)
{
    /// <summary>Whether the operator is that of <c>double</c> or of Math.NET, and so has a known meaning.</summary>
    public bool IsArithmetic(IMethodSymbol? method, IOperation operation) =>
        TypeOf(operation).Storage() is not null
        && (method is null
            || method.IsMathNet()
            || method.ContainingType.IsIn("System.Numerics") && TypeOf(operation).IsDouble());

    public Value Unary(IUnaryOperation unary)
    {
        if (unary.OperatorMethod is { } method && Calls.HasBody(method))
            return Calls.ValueOf(Calls.CalleeOf(method, null, [Expressions.Evaluate(unary.Operand)], unary.Syntax));
        if (unary.OperatorKind is not (UnaryOperatorKind.Plus or UnaryOperatorKind.Minus)
            || !IsArithmetic(unary.OperatorMethod, unary))
            return DataCode.Around(unary);
        return Operands.Operate(
            unary,
            [unary.Operand],
            values => Operands.AsExpr(values[0], unary.Operand) is var operand
                && unary.OperatorKind == UnaryOperatorKind.Minus
                ? New(new Negation(operand, OriginOf(unary)))
                : Copy(operand));
    }

    public Value Binary(IBinaryOperation binary)
    {
        if (binary.OperatorMethod is { } method && Calls.HasBody(method) && !method.IsIn(Types.Library))
            return Calls.ValueOf(
                Calls.CalleeOf(method, null, Operands.Read([binary.LeftOperand, binary.RightOperand]), binary.Syntax));
        if (!IsArithmetic(binary.OperatorMethod, binary)
            || !IsSum(binary.OperatorKind) && !IsProduct(binary.OperatorKind))
            return OnData(binary);
        var links = Chain(binary);
        IOperation[] operands = [links[0].LeftOperand, .. links.Select(link => link.RightOperand)];
        var values = IsSum(binary.OperatorKind) ? Operands.Read(operands) : Operands.Factors(operands);
        if (values.All(value => value is DataValue))
            return DataCode.Finish(
                binary,
                operands.Zip(values, (operand, value) => (operand.Syntax, ((DataValue)value).Code))
                    .ToDictionary(hole => hole.Syntax, hole => hole.Code));
        Expr[] terms = [.. operands.Zip(values, (operand, value) => Operands.AsExpr(value, operand))];
        return New(IsSum(binary.OperatorKind)
            ? Sum(
                OriginOf(binary),
                [
                    terms[0],
                    .. links.Select((link, i) =>
                        link.OperatorKind == BinaryOperatorKind.Add
                            ? terms[i + 1]
                            : new Negation(terms[i + 1], OriginOf(link.RightOperand))),
                ])
            : Multiply(terms, links));
    }

    /// <summary>An operator that only data may undergo, whose operands need reading for a size.</summary>
    private Value OnData(IBinaryOperation binary)
    {
        var left = binary.LeftOperand;
        var right = binary.RightOperand;
        if (binary.OperatorKind is not (BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.ConditionalOr))
        {
            return TraitsOf(binary).HasAny(Traits.HasEffect | Traits.RunsUnknownCode)
                ? Operands.Operate(binary, [left, right], _ => throw Expressions.Misuse(binary, left))
                : DataCode.Around(binary);
        }
        if (binary.OperatorMethod is not null || Scope.EffectsOf(right).Declared.Count > 0)
            return DataCode.Around(binary);
        var sign = binary.OperatorKind == BinaryOperatorKind.ConditionalAnd ? "&&" : "||";
        return new DataValue(
            Operands.ShortCircuit(Operands.Steering(left).Code, sign, () => Operands.Steering(right).Code),
            Builder.Bool,
            OriginOf(binary));
    }

    private static bool IsSum(BinaryOperatorKind kind) => kind is BinaryOperatorKind.Add or BinaryOperatorKind.Subtract;

    private static bool IsProduct(BinaryOperatorKind kind) =>
        kind is BinaryOperatorKind.Multiply or BinaryOperatorKind.Divide;

    /// <summary>
    /// The operators of a chain from left to right. Data at its start stays whole, as the left operand of the first.
    /// </summary>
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
        return Touches(links[0].LeftOperand)
            ? links
            : [.. links.SkipWhile(link => link != last && !Touches(link.RightOperand))];
    }

    /// <summary>Vectors to the left of such an operand must be combined before it runs.</summary>
    private bool MayChangeEntries(IOperation operand) => TraitsOf(operand).HasAny(Traits.MayWriteMemory);

    private Expr Multiply(Expr[] operands, List<IBinaryOperation> links)
    {
        List<Expr> factors = [operands[0]];
        var shape = operands[0].Shape;
        var depth = Builder.Depth;
        for (var i = 0; i < links.Count; i++)
        {
            var next = operands[i + 1];
            if (links[i].OperatorKind == BinaryOperatorKind.Multiply
                && (shape == Shape.Scalar || next.Shape == Shape.Scalar))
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

    public Expr Combine(BinaryOperatorKind kind, Expr left, Expr right, IOperation at) => kind switch
    {
        BinaryOperatorKind.Add => Sum(OriginOf(at), left, right),
        BinaryOperatorKind.Subtract => Sum(OriginOf(at), left, new Negation(right, right.Origin)),
        BinaryOperatorKind.Multiply => Times(left, right, OriginOf(at)),
        BinaryOperatorKind.Divide => new Quotient(left, right, Tree.Widest([left, right]), OriginOf(at)),
        _ => throw Unsupported(at),
    };

    /// <summary>A value that later changes to cells do not reach.</summary>
    public Real Copy(Expr expr) =>
        expr is LocalRef { Local.IsCells: true } cells
            ? New(Builder.Keep(cells, "copy")) with { IsStable = true }
            : New(expr);
}
