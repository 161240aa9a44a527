using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads a virtual call on a part as a choice among the classes that the part may be of, all of which are known.
/// </summary>
internal sealed class OverrideReader(MemberReader member) : Reader(member)
{
    public bool Apply(IMethodSymbol method, IOperation? instance) =>
        ModelScope.IsOpen(method) && instance is { Syntax: not BaseExpressionSyntax }
        && TypeOf(instance) is { IsSealed: false } type && Scope.Parts.Of(type).Count > 0
        && !(instance is IInstanceReferenceOperation && Frame.This is { IsModel: true });

    /// <summary>States the rows of a virtual call. Returns false if the condition is none.</summary>
    public bool TryState(IOperation condition)
    {
        var (method, instance, arguments) = condition switch
        {
            IInvocationOperation call => (call.TargetMethod, call.Instance, call.Arguments),
            IPropertyReferenceOperation property =>
                (property.Property.GetMethod, property.Instance, property.Arguments),
            _ => default,
        };
        if (method is null || !Apply(method, instance))
            return false;
        Choose(
            condition,
            method,
            Pinned(Calls.Operate(condition, method, instance, arguments), condition),
            Constraints.State,
            value => Constraints.State(value, condition.Syntax));
        return true;
    }

    public Value ValueOf(IOperation call, IMethodSymbol method, (Value? Receiver, Value[] Arguments) operands)
    {
        var pinned = Pinned(operands, call);
        if (TypeOf(call).IsSequence())
        {
            var frame = Frame;
            return Postponement.Later(Postponement.Postpone(call, call.Syntax), new Sequence((hint, consume) =>
                Builder.In(frame, () => Choose(
                    call,
                    method,
                    pinned,
                    callee => Calls.SequenceOf(callee).Each(hint, consume),
                    items => Sequences.SequenceOf(items, call.Syntax).Each(hint, consume)))));
        }
        var result = method.ReturnsVoid
            ? null
            : Locals.NewResult(Names.After(method), TypeOf(call), Frame.Memo[call], call.Syntax);
        void Give(Value value)
        {
            if (result is not null)
                Locals.Assign(result, value, call.Syntax);
        }
        Choose(call, method, pinned, callee => Give(Calls.ValueOf(callee)), Give);
        return result is null ? Nothing : Expressions.Final(result, call.Syntax);
    }

    private (DataValue, Value[]) Pinned((Value? Receiver, Value[] Arguments) operands, IOperation call) => (
        Locals.Pin(operands.Receiver!, "part") as DataValue ?? throw Unsupported(call),
        [.. operands.Arguments.Select(argument => Locals.Pin(argument, "argument"))]);

    /// <param name="call">The call or the property.</param>
    /// <param name="method">What it names.</param>
    /// <param name="operands">What it is called with.</param>
    /// <param name="run">Takes an override that has code.</param>
    /// <param name="take">Takes the value of one that is an automatic property.</param>
    private void Choose(
        IOperation call,
        IMethodSymbol method,
        (DataValue Receiver, Value[] Arguments) operands,
        Action<Callee> run,
        Action<Value> take)
    {
        var receiver = operands.Receiver;
        void Call(INamedTypeSymbol type)
        {
            var part = (DataValue)Locals.Pin(
                DataCode.ConvertTo(type, receiver with { IsModel = false }, call.Syntax), "part");
            var target = ModelScope.Dispatch(method, type);
            if (target.AssociatedSymbol is { } property && Scope.VariableOf(property) is { } index)
                take(Collections.Variable(index, property, part, call));
            else if (target.AssociatedSymbol is IPropertySymbol stored && !Calls.HasBody(target))
                take(new DataValue(
                    part.Code with
                    {
                        Text = Scope.Accessors.Read(stored, part.Code.Text, type) ?? throw Unsupported(call),
                    },
                    TypeOf(call),
                    OriginOf(call)));
            else
                run(Calls.CalleeOf(target, part, operands.Arguments, call.Syntax, isVirtual: false));
        }

        var message =
            Spelling.Quoted($"{OriginOf(call).Text} is called on an object that is of no class of the parts.");
        Expressions.FirstOf(
            [
                .. Scope.Parts.Of(receiver.Type).Select(type => new Case(
                    call,
                    () => receiver.Code with { Text = $"{receiver.Code.Text}.GetType() == typeof({type.Qualified()})" },
                    () => Call(type))),
            ],
            () => Builder.Emit(new DataStatement(Codes.Literal($"throw new Dsl::ModelException({message});"), [])));
    }
}
