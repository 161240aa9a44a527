using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Finds the calls that change a struct in place, and so assign whatever holds it.</summary>
internal static class Structs
{
    /// <summary>The struct that a call or a getter may change; null if there is none.</summary>
    public static IOperation? ChangedReceiver(IOperation operation, Sources sources) =>
        WritableCall(operation) is var (receiver, method) && ChangesItself(method, sources)
            ? receiver
            : ReceiverByReference(operation);

    /// <summary>The receiver of a member of <c>extension(ref T item)</c>, which is among no arguments.</summary>
    private static IOperation? ReceiverByReference(IOperation operation) =>
        ((operation as IInvocationOperation)?.TargetMethod ?? (operation as IMemberReferenceOperation)?.Member)
            is { ContainingType.ExtensionParameter.RefKind: RefKind.Ref }
            ? (operation as IInvocationOperation)?.Instance ?? Effects.Container(operation)
            : null;

    private static (IOperation Receiver, IMethodSymbol Method)? WritableCall(IOperation operation)
    {
        var method = (operation as IInvocationOperation)?.TargetMethod
            ?? (operation as IPropertyReferenceOperation)?.Property.GetMethod;
        var receiver = (operation as IInvocationOperation)?.Instance ?? Effects.Container(operation);
        return method is { IsReadOnly: false } && receiver is { Type: { IsValueType: true, IsReadOnly: false } }
            ? (receiver, method)
            : null;
    }

    private static bool ChangesItself(IMethodSymbol root, Sources sources)
    {
        HashSet<ISymbol> seen = new(SymbolEqualityComparer.Default) { root.OriginalDefinition };
        Stack<IMethodSymbol> pending = new([root]);
        while (pending.Count > 0)
        {
            var method = pending.Pop();
            var body = sources.BodyOf(method);
            if (body is null && !sources.SyntaxOf(method.ContainingType).Any() && method.ContainingType.IsValueType
                && KnownCalls.Of(method).HasAny(Traits.MayWriteMemory))
            {
                return true;
            }
            foreach (var operation in body.Descendants())
            {
                if (WritableCall(operation) is not var (receiver, callee))
                {
                    if (Effects.Targets(operation, sources).Any(IsPartOfThis))
                        return true;
                }
                else if (IsPartOfThis(receiver) && seen.Add(callee.OriginalDefinition))
                {
                    pending.Push(callee);
                }
            }
        }
        return false;
    }

    private static bool IsPartOfThis(IOperation place) => Effects.Root(place) is (var root, false)
        && (root is IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance }
            || Effects.SymbolOf(root) is { } symbol && Effects.IsPrimaryParameter(symbol));
}
