using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads <c>for</c>, <c>foreach</c>, <c>while</c> and <c>do</c>.</summary>
internal sealed class LoopReader(MemberReader member) : Reader(member)
{
    public void Read(ILoopOperation loop)
    {
        var end = Frame.Jumps[loop.ExitLabel] = new("stop");
        Builder.Leavable(end, () =>
        {
            switch (loop)
            {
                case IForEachLoopOperation { LoopControlVariable: IVariableDeclaratorOperation item }
                    when item.Symbol.RefKind == RefKind.Ref:
                    throw Refusal.Of(
                        Catalogue.Aliasing,
                        item.Syntax.Parent!,
                        "refers to entries in a loop that involves a variable; use a for loop and an index");
                case IForEachLoopOperation { IsAsynchronous: false } each:
                    var frame = Frame;
                    Sequences.SequenceOf(each.Collection).Each(
                        (each.LoopControlVariable as IVariableDeclaratorOperation)?.Symbol.Name ?? "item",
                        item => Builder.In(frame.Inner(), () =>
                        {
                            Assignments.Receiver(each.LoopControlVariable)(item);
                            Iteration(loop);
                        }));
                    break;
                case IForLoopOperation steps:
                    if (!TryCount(steps))
                        General(steps, steps.Before, steps.Condition, steps.AtLoopBottom, end);
                    break;
                case IWhileLoopOperation repeat:
                    General(repeat, [], repeat.Condition, [], end);
                    break;
                default:
                    throw Unsupported(loop);
            }
        });
    }

    private void Iteration(ILoopOperation loop) =>
        Builder.Leavable(Frame.Jumps[loop.ContinueLabel] = new("next"), () => Statements.Read(loop.Body));

    /// <summary>
    /// Reads <c>for (var i = start; i &lt; end; i++)</c> as a counted loop, if the body changes neither the counter nor
    /// the end.
    /// </summary>
    private bool TryCount(IForLoopOperation loop)
    {
        if (loop is not
            {
                Before: [IVariableDeclarationGroupOperation
                {
                    Declarations: [{ Declarators: [{ Symbol: var counter } declarator] }],
                }],
                Condition: IBinaryOperation
                {
                    OperatorKind: BinaryOperatorKind.LessThan or BinaryOperatorKind.LessThanOrEqual,
                    OperatorMethod: null,
                } test,
                AtLoopBottom: [IExpressionStatementOperation { Operation: var step }],
            }
            || !counter.Type.IsInt()
            || !Types.Same(Effects.SymbolOf(test.LeftOperand), counter)
            || !IsStepByOne(step, counter)
            || declarator.GetVariableInitializer() is not { } start
            || Scope.Lifetime(loop).Reassigned.Contains(counter)
            || Frame.Memo[loop].HasMovingEnd || !IsInvariant(test.RightOperand, loop))
        {
            return false;
        }
        var bounds = Operands.Read([start.Value, test.RightOperand], Operands.Steering);
        var end = ((DataValue)bounds[1]).Code;
        Builder.Repeat(
            counter.Name,
            ((DataValue)bounds[0]).Code,
            test.OperatorKind == BinaryOperatorKind.LessThan ? end : Codes.Plus(end, Number(1)),
            i => Builder.In(Frame.Inner(), () =>
            {
                Frame.Bind(counter, new(counter.Name, counter.Type, Frame.Memo[counter]) { Value = i });
                Iteration(loop);
            }));

        // Only now is it known what the body writes, since that of an iterator includes its consumer.
        if (Builder.Body[Builder.Body.Count - 1] is CountedLoop counted && MayMoveEnd(counted, test.RightOperand))
        {
            Frame.Memo[loop].HasMovingEnd = true;
            Builder.MustReadAgain = true;
        }
        return true;
    }

    private bool MayMoveEnd(CountedLoop loop, IOperation end)
    {
        var inside = Tree.Flatten(loop.Body);
        var countsList =
            Scope.EffectsOf(end).Read.Any(symbol => MayGrow(symbol) && Frame.Find(symbol)?.Value is Real or Sequence);
        var isWritten =
            inside.OfType<DataStatement>().SelectMany(statement => statement.Writes).Intersect(loop.End.Reads).Any();
        var isFixedSize = Activity.Measured(end)?.Type.Storage() is not null
            && !loop.End.Reads.Contains(EffectOrder.Memory);
        return isWritten && !isFixedSize || countsList && inside.Exists(statement => statement is Append);
    }

    private static bool IsStepByOne(IOperation step, ILocalSymbol counter) =>
        Types.Same(counter, Effects.SymbolOf(step switch
        {
            IIncrementOrDecrementOperation { Kind: OperationKind.Increment } increment => increment.Target,
            ICompoundAssignmentOperation { OperatorKind: BinaryOperatorKind.Add } addition
                    when addition.Value.ConstantValue.Value is 1 => addition.Target,
            _ => null,
        }));

    private bool IsInvariant(IOperation end, ILoopOperation loop)
    {
        var own = Scope.EffectsOf(end);
        var inside = Scope.EffectsOf(loop);
        if (own.Declared.Count > 0 || TraitsOf(end).HasAny(Traits.HasEffect | Traits.RunsUnknownCode))
            return false;
        var measured = Activity.Measured(
            end is IBinaryOperation { RightOperand.ConstantValue.HasValue: true } shifted ? shifted.LeftOperand : end);
        var ofFixedSize = measured?.Type.Storage() is null ? null : Effects.SymbolOf(measured);
        return own.Read.All(symbol =>
            !Scope.Lifetime(loop).AssignedLater.Contains(symbol) && !inside.Assigned.Contains(symbol)
            && (Types.Same(symbol, ofFixedSize)
                || !inside.Changes(symbol) && (!MayGrow(symbol) || !CallsOrWrites(loop, symbol))));
    }

    /// <summary>A collection may change under another name, or in a call that also returns something.</summary>
    private static bool MayGrow(ISymbol symbol) =>
        ((symbol as ILocalSymbol)?.Type ?? (symbol as IParameterSymbol)?.Type) is var type
        && type.Element() is not null
        && type.Storage() is null
        && type is not IArrayTypeSymbol
        && !Effects.IsPrimaryParameter(symbol);

    private bool CallsOrWrites(ILoopOperation loop, ISymbol collection) => Scope.EffectsOf(loop).Handed.Count > 0
        || loop.Body.Descendants()
            .OfType<IInvocationOperation>()
            .Any(call => Types.Same(Effects.SymbolOf(call.Instance), collection));

    /// <summary>
    /// The header keeps the user's condition and steps if they can be pasted. Otherwise they move into the body.
    /// </summary>
    private void General(
        ILoopOperation loop,
        IReadOnlyList<IOperation> before,
        IOperation? condition,
        IReadOnlyList<IOperation> steps,
        Jump end)
    {
        foreach (var statement in before)
            Statements.Read(statement);
        var isTestedFirst = loop is not IWhileLoopOperation { ConditionIsTop: false };
        IOperation[] header =
        [
            .. steps.Select(step => ((IExpressionStatementOperation)step).Operation),
            .. condition is null ? [] : new[] { condition },
        ];
        if (isTestedFirst && header.All(part => !Touches(part) && !TraitsOf(part).HasAny(Traits.MayWriteMemory)
            && Scope.EffectsOf(part).Declared.Count == 0 && DataCode.Checked("", part, isStatement: false) == ""))
        {
            var pasted = header.Select(part => DataCode.Paste(part)).ToList();
            var test = condition is null ? "" : pasted[steps.Count].Code.Text;
            var advance = string.Join(", ", pasted.Take(steps.Count).Select(step => step.Code.Text));
            var code = Codes.Of(
                loop is IWhileLoopOperation ? $"while ({test})" : $"for (; {test}; {advance})",
                pasted.Select(part => part.Code));
            Builder.Emit(new Loop(
                code,
                [.. pasted.SelectMany(part => part.Writes).Distinct()],
                Builder.Capture(() => Builder.In(Frame.Inner(), () => Iteration(loop))))
            {
                Counter = steps.Count == 1 && header[0].Type.IsInt() && pasted[0].Writes.ToList() is [var counter]
                    ? counter
                    : null,
            });
            return;
        }
        void Test(bool isDue)
        {
            if (isDue && condition is not null)
                Builder.If(Codes.Not(Operands.Steering(condition).Code), () => Builder.Leave(end));
        }

        Builder.Emit(new Loop(Codes.Literal("while (true)"), [], Builder.Capture(() => Builder.In(Frame.Inner(), () =>
        {
            Test(isTestedFirst);
            Iteration(loop);
            Test(!isTestedFirst);
            foreach (var step in steps)
                Statements.Read(step);
        }))));
    }
}
