using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Math.NET enumerates a dense matrix by columns, and any other by rows. Generated code goes by columns, so wherever
/// the order may matter, the matrix must be shown to be dense.
/// </summary>
internal sealed class EnumerationOrder(MemberReader member) : Reader(member)
{
    private const string Advice = "write ToColumnMajorArray() or ToRowMajorArray()";

    public void RequireDense(Expr matrix, IOperation enumeration)
    {
        if (matrix.Shape != Shape.Matrix || IsOrderless(enumeration))
            return;
        List<string> tests =
        [
            .. Deciders(matrix).Distinct().Select(operand =>
                $"(object){operand} is global::{Types.LinearAlgebra}.Matrix<double> {{ Storage.IsDense: false }} "
                + $"or global::{Types.LinearAlgebra}.Vector<double> {{ Storage.IsDense: false }}"),
        ];
        if (tests.Count == 0)
            throw Refusal.Of(
                Catalogue.Untranslatable,
                enumeration,
                $"gives its entries in an order that depends on how the matrix is stored; {Advice}");
        var message = Spelling.Quoted($"{OriginOf(enumeration).Text} needs a dense matrix, for its order; {Advice}.");
        var check = $"if ({string.Join(" && ", tests)}) throw new global::{Types.Library}.ModelException({message});";
        Builder.Emit(new DataStatement(Codes.Literal(check), []));
    }

    /// <summary>Whether the entries are only mapped and filtered on their way to a sum or its kin.</summary>
    private bool IsOrderless(IOperation items)
    {
        while (items.Parent is IArgumentOperation { Parameter.Ordinal: 0, Parent: IInvocationOperation call }
            && call.TargetMethod.IsLinq()
            && !TraitsOf(call).HasAny(Traits.HasEffect)
            && !call.Arguments.Any(argument => LinqReader.TakesPosition(argument.Value)))
        {
            if (call.TargetMethod.Name is not ("Select" or "Where"))
                return call.TargetMethod.Name is "Sum" or "Average" or "Max" or "Min" or "Count" or "All";
            items = call;
        }
        return false;
    }

    /// <summary>
    /// The C# for those variables and fields of which one, by being dense, makes the value dense. A sum or a product
    /// is dense if any operand is, and any other result if its first is.
    /// </summary>
    private IEnumerable<string> Deciders(Expr value)
    {
        HashSet<Local> seen = [];
        Stack<Expr> pending = new([value]);
        while (pending.Count > 0)
        {
            switch (pending.Pop())
            {
                case { Shape: Shape.Scalar }:
                    break;
                case VariableRef { Locator: null } variable:
                    yield return $"this.{Scope.Variables[variable.Index].Identifier}";
                    break;
                case Data { Code: var code } when code.IsSimple() && code.Reads.All(name => name == EffectOrder.Memory):
                    yield return code.Text;
                    break;
                case LocalRef name when seen.Add(name.Local) && Builder.Kept.TryGetValue(name.Local, out var kept):
                    pending.Push(kept);
                    break;
                case var other:
                    foreach (var operand in Tree.Operands(other).Take(other is Apply ? 1 : int.MaxValue))
                        pending.Push(operand);
                    break;
            }
        }
    }
}
