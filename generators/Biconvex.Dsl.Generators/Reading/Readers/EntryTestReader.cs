using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads the library methods that test every entry, as rows.</summary>
internal sealed class EntryTestReader(MemberReader member) : Reader(member)
{
    /// <summary>Math.NET's <c>ForAll</c> is read only where it visits the zeros too, as it does unless told.</summary>
    public static bool Reads(IInvocationOperation call) => call.TargetMethod switch
    {
        { Name: "Equals", IsStatic: false, Parameters: [var other], ContainingType: var type } =>
            (type.IsMathNet() || type.IsDouble()) && other.Type.Storage() is not null,
        { Name: "ForAll" } method => method.IsMathNet() && call.Arguments.Length == 2
            && call.Arguments[1].ArgumentKind == ArgumentKind.DefaultValue,
        { Name: "TrueForAll", ContainingType: var type } => type.IsList() || type.SpecialType == SpecialType.System_Array,
        _ => false,
    };

    public void State(IInvocationOperation call)
    {
        var arguments = call.Arguments.OrderBy(argument => argument.Parameter?.Ordinal).Select(argument => argument.Value);
        IOperation[] operands = call.Instance is null ? [.. arguments] : [call.Instance, arguments.First()];
        if (call.TargetMethod.Name != "Equals")
        {
            Queries.Selected(call, operands).Each("item", row => Constraints.State(row, call.Syntax));
            return;
        }
        Expr[] sides = [.. Operands.Read(operands).Zip(operands, Operands.AsExpr)];
        Builder.Emit(new Constrain(sides[0], Relation.Equal, sides[1], OriginOf(call)));
    }
}
