using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads conditions that must hold, as rows.</summary>
internal sealed class ConstraintReader(MemberReader member) : Reader(member)
{
    /// <summary>The end of the outermost <c>&amp;&amp;</c> that has more to come after what is being read.</summary>
    private Jump? _failed;

    public void State(Value value, SyntaxNode at)
    {
        if (value is Claim claim)
            claim.State();
        else
            Holds(value as DataValue ?? throw Unsupported(at), Scope.Origins.Of(at));
    }

    public void State(Callee callee) => Calls.Run(callee, State, statesResult: true);

    /// <summary>
    /// A row that is refused hides neither the errors of the rows beside it nor the signs that they give to the proof.
    /// </summary>
    public void State(IOperation condition)
    {
        try
        {
            Builder.Body.AddRange(Builder.Capture(() => Builder.Nested(condition.Syntax, () => Rows(condition))));
        }
        catch (RefusalException refusal) when (refusal.Descriptor != Catalogue.TooLarge)
        {
            Member.Refused.Add(refusal);
        }
    }

    private void Rows(IOperation condition)
    {
        if (condition.ConstantValue.Value is true)
            return;
        if (HasSource(condition) && !Touches(condition))
            Holds(DataCode.Plain(condition), OriginOf(condition));
        else if (Effects.SymbolOf(condition) is { } symbol && Frame.Find(symbol) is { } slot)
            State(slot.Value, condition.Syntax);
        else if (condition is IBinaryOperation binary
            && (binary.OperatorMethod is not { } method || !Calls.HasBody(method) || method.IsIn(Types.Library)))
            Rows(binary);
        else if (condition is IConditionalOperation or ISwitchExpressionOperation)
            Expressions.Branches(condition, State);
        else if (condition is IIsPatternOperation match && TypeOf(match.Value).IsDouble())
            Rows(
                Operands.AsExpr(Locals.Pin(Expressions.Evaluate(match.Value), "subject"), match.Value),
                match.Pattern,
                OriginOf(match));
        else if (condition is IInvocationOperation call
            && (IsAtom(call.TargetMethod)
                || call.TargetMethod.IsLinq()
                || call.TargetMethod.MethodKind == MethodKind.DelegateInvoke))
            Rows(call);
        else if (condition is IInvocationOperation test && EntryTestReader.Reads(test))
            new EntryTestReader(Member).State(test);
        else if (Overrides.TryState(condition))
            return;
        else if (Calls.AsHelper(condition) is { } helper)
            State(helper);
        else
            Otherwise(condition);
    }

    /// <summary>What is no form of constraint may still be data that reads a size.</summary>
    private void Otherwise(IOperation condition)
    {
        try
        {
            State(Expressions.Evaluate(condition), condition.Syntax);
        }
        catch (RefusalException refusal) when (refusal.Descriptor == Catalogue.SteeredByVariable)
        {
            throw NotAConstraint(condition);
        }
    }

    private static RefusalException NotAConstraint(IOperation condition) => Refusal.Of(
        Catalogue.NotAConstraint,
        condition,
        "is not a constraint, because the points that satisfy it need not form a convex set; use <=, >= and ==, "
        + "joined by &&");

    /// <summary>A condition on data alone is a constant row, which is violated by 1 if the condition fails.</summary>
    private void Holds(DataValue condition, Origin origin)
    {
        var holds = (_failed is null ? condition : (DataValue)Locals.Pin(condition, "holds")).Code;
        var violation = new Data(Codes.Of($"({holds.Operand()} ? 0.0 : 1.0)", holds), Shape.Scalar, origin);
        Builder.Emit(new Constrain(violation, Relation.AtMost, new Constant(0, origin), origin));
        if (_failed is { } end)
            Builder.If(Codes.Not(holds), () => Builder.Leave(end));
    }

    private void Rows(IBinaryOperation binary)
    {
        switch (binary.OperatorKind)
        {
            case BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.And:
                Conjunction(binary);
                break;
            case BinaryOperatorKind.ConditionalOr:
                var (data, rows) = Touches(binary.RightOperand)
                    ? (binary.LeftOperand, binary.RightOperand)
                    : (binary.RightOperand, binary.LeftOperand);
                if (data == binary.RightOperand && TraitsOf(data).HasAny(Traits.HasEffect))
                    throw Displaced(data.Syntax);
                Builder.If(Codes.Not(Exemption(data, binary)), () => State(rows));
                break;
            case BinaryOperatorKind.LessThanOrEqual or BinaryOperatorKind.GreaterThanOrEqual
                or BinaryOperatorKind.LessThan or BinaryOperatorKind.GreaterThan or BinaryOperatorKind.Equals
                when !binary.LeftOperand.Type.IsBool():
                State(Compared(binary), binary.Syntax);
                break;
            default:
                Otherwise(binary);
                break;
        }
    }

    /// <summary>The side of an <c>||</c> that is data, and waives the other side if it holds.</summary>
    private Code Exemption(IOperation data, IOperation whole)
    {
        try
        {
            return Operands.Steering(data).Code;
        }
        catch (RefusalException refusal) when (refusal.Descriptor == Catalogue.SteeredByVariable)
        {
            throw NotAConstraint(whole);
        }
    }

    /// <summary>
    /// As in C#, what follows data that fails is not evaluated, so that <c>i &lt; n &amp;&amp; X[i] &lt;= 1</c> is
    /// safe.
    /// </summary>
    private void Conjunction(IBinaryOperation last)
    {
        Stack<IOperation> parts = new([last]);
        while (parts.Peek() is IBinaryOperation link && link.OperatorKind == last.OperatorKind)
        {
            parts.Pop();
            parts.Push(link.RightOperand);
            parts.Push(link.LeftOperand);
        }
        var outer = _failed;
        var end = new Jump("failed");
        Builder.Leavable(end, () =>
        {
            while (parts.Count > 0)
            {
                var guardsMore = parts.Count > 1 && last.OperatorKind == BinaryOperatorKind.ConditionalAnd;
                _failed = outer ?? (guardsMore ? end : null);
                State(parts.Pop());
            }
        });
        _failed = outer;
    }

    public bool IsPlainComparison(IOperation condition) =>
        condition is IBinaryOperation { OperatorKind: var kind } binary
        && kind is BinaryOperatorKind.LessThanOrEqual or BinaryOperatorKind.GreaterThanOrEqual
            or BinaryOperatorKind.Equals
        && TypeOf(Unconverted(binary.LeftOperand)).Storage() is not null
        && (binary.OperatorMethod is not { } method || !Calls.HasBody(method) || method.IsIn(Types.Library));

    /// <summary>Evaluates both sides here. The row is added where the claim is stated.</summary>
    public Value Compared(IBinaryOperation comparison)
    {
        var left = comparison.LeftOperand;
        var right = comparison.RightOperand;
        var isEquality = comparison.OperatorKind == BinaryOperatorKind.Equals;
        bool IsObject(IOperation side) => TypeOf(Unconverted(side)) is var type
            && (type.Shape() ?? type.ComplexShape()) > Shape.Scalar;
        if (isEquality && IsObject(left) && IsObject(right))
        {
            throw Refusal.Of(
                Catalogue.ReferenceEquality,
                comparison,
                $"compares references, not entries; write Equal({Origins.TextOf(left.Syntax)}, "
                + $"{Origins.TextOf(right.Syntax)})");
        }
        return Operands.Operate(comparison, [left, right], sides =>
        {
            if (comparison.OperatorKind is BinaryOperatorKind.LessThan or BinaryOperatorKind.GreaterThan)
                throw Strict(comparison, comparison.OperatorKind == BinaryOperatorKind.LessThan);
            var relation = isEquality ? Relation.Equal
                : comparison.OperatorKind == BinaryOperatorKind.LessThanOrEqual ? Relation.AtMost
                : Relation.AtLeast;
            Constrain[] rows = TypeOf(left).IsComplexNumber() || TypeOf(right).IsComplexNumber()
                ? Complex.Equalities(sides[0], sides[1], comparison)
                :
                [
                    new(
                        Operands.AsExpr(sides[0], left),
                        relation,
                        Operands.AsExpr(sides[1], right),
                        OriginOf(comparison)),
                ];
            HashSet<string> reads = [.. rows.SelectMany(Tree.Expressions).SelectMany(side => NamesIn(new Real(side)))];
            var resume = Postponement.Postpone(reads, hasEffect: false, comparison.Syntax);
            return Postponement.Later(
                resume, new Claim(() => Array.ForEach(rows, Builder.Emit), () => throw Steers(comparison)));
        });
    }

    private static RefusalException Strict(IOperation comparison, bool isLess) => Refusal.Of(
        Catalogue.StrictInequality,
        comparison,
        $"is strict, so an optimum on its edge could never be reached; write {(isLess ? "<=" : ">=")}, "
        + "with a margin if one is needed");

    /// <summary>A pattern such as <c>X is &gt;= 0 and &lt;= 1</c>.</summary>
    private void Rows(Expr subject, IPatternOperation pattern, Origin origin)
    {
        if (pattern is IBinaryPatternOperation { OperatorKind: BinaryOperatorKind.And } both)
        {
            Builder.Nested(both.Syntax, () => Rows(subject, both.LeftPattern, origin));
            Builder.Nested(both.Syntax, () => Rows(subject, both.RightPattern, origin));
            return;
        }
        var (relation, limit) = pattern switch
        {
            IConstantPatternOperation constant => (Relation.Equal, constant.Value),
            IRelationalPatternOperation { OperatorKind: BinaryOperatorKind.LessThanOrEqual } bound =>
                (Relation.AtMost, bound.Value),
            IRelationalPatternOperation { OperatorKind: BinaryOperatorKind.GreaterThanOrEqual } bound =>
                (Relation.AtLeast, bound.Value),
            IRelationalPatternOperation bound => throw Strict(bound, bound.OperatorKind == BinaryOperatorKind.LessThan),
            _ => throw NotAConstraint(pattern),
        };
        Builder.Emit(new Constrain(subject, relation, Operands.AsExpr(Expressions.Evaluate(limit), limit), origin));
    }

    private void Rows(IInvocationOperation call)
    {
        var arguments = Operands.InOrder(call.Arguments);
        if (call.TargetMethod.MethodKind == MethodKind.DelegateInvoke)
        {
            var values = Operands.Read([call.Instance!, .. arguments], Calls.Argument);
            State(Calls.Invoke(values[0], [.. values.Skip(1)], call.Syntax), call.Syntax);
        }
        else if (IsAtom(call.TargetMethod) && ComplexCallReader.Reads(call.TargetMethod))
        {
            var sides = Operands.Read(arguments);
            Array.ForEach(Complex.Equalities(sides[0], sides[1], call), Builder.Emit);
        }
        else if (IsAtom(call.TargetMethod))
        {
            Expr[] sides = [.. Operands.Read(arguments).Zip(arguments, Operands.AsExpr)];
            Builder.Emit(
                sides.Length == 2
                    ? new Constrain(sides[0], Relation.Equal, sides[1], OriginOf(call))
                    : new(sides[0], Relation.Semidefinite, new Constant(0, OriginOf(call)), OriginOf(call)));
        }
        else if (call.TargetMethod.Name == "All")
        {
            Queries.Selected(call, arguments).Each("item", row => State(row, call.Syntax));
        }
        else
        {
            throw NotAConstraint(call);
        }
    }
}
