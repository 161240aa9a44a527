using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using static Biconvex.Dsl.Generators.Reading.Refusals;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads a number that a part computes from the same number of its own parts, such as the cost of a subtree. The
/// recursion becomes a loop over the parts from the leaves up, and each inner call reads what that loop has stored.
/// </summary>
internal sealed class RecursionReader(MemberReader member) : Reader(member)
{
    /// <summary>The methods whose loops are being written, each with its order of parts and its results.</summary>
    private readonly Dictionary<ISymbol, (Code Order, Local Results)> _open = new(SymbolEqualityComparer.Default);

    /// <param name="call">A call or a property.</param>
    /// <param name="method">What it names.</param>
    /// <param name="receiver">What it is called on.</param>
    /// <param name="expand">Reads the method's body for a receiver.</param>
    public Value ValueOf(IOperation call, IMethodSymbol method, Value? receiver, Func<Value?, Value> expand)
    {
        var memo = Builder.Memo[method.OriginalDefinition];
        if (memo.IsRecursive)
            return FromTheLeaves(call, method, receiver as DataValue ?? throw Unsupported(call), expand);
        try
        {
            return expand(receiver);
        }
        catch (RefusalException refusal) when (refusal.Descriptor == Catalogue.Recursion
            && refusal.Syntax == call.Syntax && MayRecurse(method, call))
        {
            memo.IsRecursive = true;
            Builder.MustReadAgain = true;
            throw;
        }
    }

    /// <summary>Its value must depend on the part alone, and not on when it is computed.</summary>
    private bool MayRecurse(IMethodSymbol method, IOperation call) =>
        method is { IsStatic: false, Parameters: [], MethodKind: not MethodKind.LocalFunction }
        && method.ReturnType.IsDouble() && Scope.Parts.Of(method.ContainingType).Count > 0
        && !TraitsOf(call).HasAny(Traits.HasEffect);

    private Real FromTheLeaves(IOperation call, IMethodSymbol method, DataValue receiver, Func<Value?, Value> expand)
    {
        var origin = OriginOf(call);
        Real Stored((Code Order, Local Results) loop)
        {
            var lookup = Codes.Of($"{loop.Order.Text}.PlaceOf({receiver.Code.Text})", loop.Order, receiver.Code);
            var place = Locals.Pin(lookup, "place", Builder.Int);
            return new(new Entry(new LocalRef(loop.Results, origin), place, null, origin));
        }
        if (_open.TryGetValue(method.OriginalDefinition, out var outer))
            return Stored(outer);

        var type = Builder.Resolve(method.ContainingType);
        receiver = (DataValue)Locals.Pin(receiver, "root");
        var start = Codes.Call(
            $"bcx.FromTheLeaves<{type!.Qualified()}>", receiver.Code, Codes.Literal(Spelling.Quoted(origin.Text)));
        var order = Locals.Pin(start, "order");
        var count = Codes.Member(order, "Count");
        var loop = _open[method.OriginalDefinition] = (order, Results: Arrays.Zeros([count], call.Syntax).Cells!);
        try
        {
            // A frame without a caller, since the method may be the one that is being read.
            Builder.In(new Frame(Frame.Memo[call], Frame.This) { Outer = Frame }, () => Builder.Repeat(
                "turn",
                Codes.Zero,
                count,
                turn =>
                {
                    var next = Codes.Of($"{order.Text}.Begin({turn.Code.Text})", order, turn.Code);
                    var value = expand(Locals.Pin(new DataValue(next, type, origin), "part"));
                    Builder.Emit(new Store(loop.Results, turn.Code, null, Operands.AsExpr(value, call), origin));
                }));
        }
        finally
        {
            _open.Remove(method.OriginalDefinition);
        }
        Builder.Emit(new DataStatement(order with { Text = $"{order.Text}.End();" }, []));
        return Stored(loop);
    }
}
