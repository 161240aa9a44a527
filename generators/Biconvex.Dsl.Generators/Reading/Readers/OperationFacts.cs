using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Refusals;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>What can be told of an operation or a symbol without reading it.</summary>
internal static class OperationFacts
{
    /// <summary>The items that an array or a list is written out with; null for any other expression.</summary>
    public static IReadOnlyList<IOperation>? ItemsOf(IOperation creation) => creation switch
    {
        IArrayCreationOperation array => array.Initializer?.ElementValues,
        ICollectionExpressionOperation collection => collection.Elements,
        IObjectCreationOperation list when list.Type.IsList() && list.Arguments.All(IsCapacity) =>
            [
                .. list.Initializer?.Initializers.Select(add =>
                    add is IInvocationOperation { Arguments: [var item] } ? item.Value : throw Unsupported(add)) ?? [],
            ],
        _ => null,
    };

    public static bool IsCapacity(IArgumentOperation argument) =>
        argument.Value.Type.IsInt()
        && !argument.Descendants()
            .Any(part => part is IAssignmentOperation or IIncrementOrDecrementOperation or IInvocationOperation);

    /// <summary>The array that a Math.NET vector takes as its storage.</summary>
    public static IOperation? Wrapper(IOperation operation) => operation switch
    {
        IInvocationOperation { TargetMethod.Name: "Dense" or "AsArray" or "AsColumnMajorArray" } call
            when call.TargetMethod.IsMathNet() =>
            call.TargetMethod.Name == "Dense"
                ? call.Arguments.FirstOrDefault(argument => argument.Value.Type is IArrayTypeSymbol)?.Value
                : call.Instance,
        IObjectCreationOperation creation when creation.Type.IsMathNet() =>
            creation.Arguments.FirstOrDefault(argument => argument.Value.Type is IArrayTypeSymbol)?.Value,
        _ => null,
    };

    /// <summary>
    /// The <c>return</c> and <c>yield</c> statements of a body, without those of its lambdas and local functions.
    /// </summary>
    public static List<IReturnOperation> Returns(IOperation body) => [.. StatementsIn(body).OfType<IReturnOperation>()];

    public static IEnumerable<IOperation> StatementsIn(IOperation body)
    {
        Stack<IOperation> pending = new([body]);
        while (pending.Count > 0)
        {
            var statement = pending.Pop();
            yield return statement;
            foreach (var child in statement.ChildOperations.Reverse())
            {
                if (child.Type is null && child is not (IAnonymousFunctionOperation or ILocalFunctionOperation))
                    pending.Push(child);
            }
        }
    }

    /// <summary>What the compiler made up, such as the array of a <c>params</c> call, has no source to paste.</summary>
    public static bool HasSource(IOperation operation) => operation switch
    {
        { Syntax: not ExpressionSyntax } => false,
        IConversionOperation { IsImplicit: true } conversion => HasSource(conversion.Operand),
        IDelegateCreationOperation { IsImplicit: true } creation => HasSource(creation.Target),
        IArrayCreationOperation { Syntax: InitializerExpressionSyntax } => true,
        _ => !operation.IsImplicit,
    };

    public static bool IsMath(IMethodSymbol method) =>
        method.ContainingType.Is("System", "Math") || method.ContainingType.IsDouble();

    public static bool IsAtom(IMethodSymbol method) => method.ContainingType.Is(Types.Library, "Atoms");

    public static bool IsLibrary(IMethodSymbol method) =>
        IsMath(method)
        || IsAtom(method)
        || method.IsMathNet()
        || method.ContainingType.IsComplexNumber()
        || method.ContainingType.IsList() && method.Name is "Add" or "AddRange" or "ToArray"
        || method.Name == "AsSpan" && method.ContainingType.Is("System", "MemoryExtensions")
        || method.Name == "Slice" && method.ContainingType.IsSpan()
        || method is { ContainingType.SpecialType: SpecialType.System_Array, Name: "Clone" };

    public static IOperation Unconverted(IOperation operation) =>
        operation is IConversionOperation { IsImplicit: true } conversion ? conversion.Operand : operation;

    public static bool IsOnlyUnknown(Traits traits) =>
        traits.HasAny(Traits.RunsUnknownCode) && !traits.HasAny(Traits.HasEffect);
}
