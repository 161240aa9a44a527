using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Tells which expressions make an object that may be changed without anything else seeing it.</summary>
internal static class NewObjects
{
    /// <summary>How many helpers and choices are looked through.</summary>
    private const int MaxDepth = 8;

    /// <summary>Whether data is an object that nothing else refers to.</summary>
    public static bool IsNew(IOperation operation, ModelScope model, int depth = 0) =>
        operation.Type is { IsValueType: false } && depth < MaxDepth && operation switch
        {
            _ when Wrapper(operation) is { } storage => IsNew(storage, model, depth + 1),
            IArrayCreationOperation or IObjectCreationOperation or ICollectionExpressionOperation => true,
            IArrayElementReferenceOperation { Indices: [var index] } => index.Type.Is("System", "Range"),
            IConversionOperation conversion => IsNew(conversion.Operand, model, depth + 1),
            IConditionalOperation { WhenFalse: { } other } choice =>
                IsNew(choice.WhenTrue, model, depth + 1) && IsNew(other, model, depth + 1),
            IBinaryOperation binary => binary.OperatorMethod.IsMathNet(),
            IUnaryOperation unary => unary.OperatorMethod.IsMathNet(),
            IInvocationOperation { TargetMethod: var method } when model.Sources.BodyOf(method) is { } body =>
                ReturnsNew(body, model, depth + 1),
            IInvocationOperation { TargetMethod: var method } =>
                method.IsMathNet()
                    || IsAtom(method)
                    || method.Name is "ToArray" or "ToList" or "ToDictionary" or "Clone"
                        && KnownCalls.IsFramework(method),
            _ => false,
        };

    /// <summary>Stricter: the object is made right here, and shares its storage with no other.</summary>
    public static bool OwnsStorage(IOperation? value) => value switch
    {
        IArrayCreationOperation or ICollectionExpressionOperation
            or { Syntax: StackAllocArrayCreationExpressionSyntax } => true,
        IObjectCreationOperation creation =>
            creation.Type.IsIn("System.Collections.Generic") || TakesOnlyValues(creation.Arguments),
        IInvocationOperation { TargetMethod: var method } call => method.IsMathNet() && method.Name == "Dense"
            ? TakesOnlyValues(call.Arguments)
            : method.Name is "ToArray" or "ToList" or "Clone" && (method.IsMathNet() || KnownCalls.IsFramework(method)),
        _ => false,
    };

    private static bool ReturnsNew(IBlockOperation body, ModelScope model, int depth) => Returns(body)
        .Select(exit => exit.ReturnedValue is ILocalReferenceOperation { Local: var local }
            ? model.EffectsOf(body).OnlyValueOf(local)
            : exit.ReturnedValue)
        .All(value => value is not null && IsNew(value, model, depth));

    private static bool TakesOnlyValues(IEnumerable<IArgumentOperation> arguments) =>
        arguments.All(argument =>
            argument.Parameter is { RefKind: RefKind.None, Type: var type } && KnownCalls.IsImmutable(type));
}
