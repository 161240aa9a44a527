using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads the library methods that test every entry, as rows.</summary>
internal sealed class EntryTestReader(MemberReader member) : Reader(member)
{
    /// <summary>
    /// Math.NET's <c>ForAll</c> may skip the zeros of sparse storage. Here every entry gets its row.
    /// </summary>
    public static bool Reads(IInvocationOperation call) => call.TargetMethod switch
    {
        { Name: "Equals", IsStatic: false, Parameters: [var other], ContainingType: var type } =>
            (type.IsMathNet() || type.IsDouble()) && (other.Type.Shape() ?? other.Type.ComplexShape()) is not null,
        { Name: "ForAll" } method => method.IsMathNet(),
        { Name: "TrueForAll", ContainingType: var type } =>
            type.IsList() || type.SpecialType == SpecialType.System_Array,
        _ => false,
    };

    public void State(IInvocationOperation call)
    {
        var arguments = Operands.InOrder(call.Arguments);
        IOperation[] operands = call.Instance is null ? arguments : [call.Instance, arguments[0]];
        if (call.TargetMethod.Name != "Equals")
        {
            Queries.Selected(call, operands).Each("item", row => Constraints.State(row, call.Syntax));
            return;
        }
        var sides = Operands.Read(operands);
        Constrain[] rows = ComplexCallReader.Reads(call.TargetMethod)
            ? Complex.Equalities(sides[0], sides[1], call)
            : [new(Operands.AsExpr(sides[0], call), Relation.Equal, Operands.AsExpr(sides[1], call), OriginOf(call))];
        Array.ForEach(rows, Builder.Emit);
    }
}
