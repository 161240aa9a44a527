using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Structure;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// The statements that are each one call to the runtime: on local arrays, rows, conditions and terms.
/// </summary>
internal sealed class RuntimeCalls(Member member, ExpressionBinder expressions)
{
    public string For(Statement statement) => statement switch
    {
        Assign { Value: LocalRef { Local.IsCells: true } other } alias => $"{alias.Target.Name} = {other.Local.Name};",
        Assign copy => $"{copy.Target.Name} = bcx.Cells({Slots(copy.Value, copy.Target.Name)});",
        NewCells cells => $"{cells.Target.Name} = bcx.Cells({cells.Rows.Text}, {cells.Columns?.Text ?? "1"});",
        Store store => Store(store),
        Append { Target.Shape: Shape.Matrix } wider =>
            $"{wider.Target.Name}.AppendColumns({Slots(wider.Value)}, {DataCode.Name(wider.Value)});",
        Append append => $"{append.Target.Name}.Append({Slots(append.Value, append.Target.Name)});",
        Result result => End(result),
        Constrain row => Rows(row),
        Require require => Tree.IsData(require.Value) ? Check(require) : CheckWithinBounds(require),
        OpenTerm open =>
            $"var {open.Term} = bcx.Open<Bcx::{open.TermType}>(); // {Spelling.OneLine(open.Notation.Value)}",
        ExtendTerm extend => Extend(extend),
        _ => throw new ArgumentException($"{statement.GetType().Name} cannot be bound.", nameof(statement)),
    };

    private static string Check(Require require)
    {
        var method = require.Condition is Condition.Nonnegative or Condition.Nonpositive ? "Sign" : "Semidefinite";
        var sign = Spelling.Sign(require.Condition is Condition.Nonnegative or Condition.PositiveSemidefinite);
        var arguments = $"{DataCode.Of(require.Value)}, {sign}, {DataCode.Name(require.Value)}";
        return $"if (bcx.ChecksProof) Bcx::DataConditions.{method}({arguments}, {Spelling.Quoted(require.Reason)});";
    }

    private string CheckWithinBounds(Require require)
    {
        var slots = require.Value.Shape == Shape.Scalar
            ? $"Bcx::View.Scalar({Slots(require.Value)})"
            : Slots(require.Value);
        var arguments = $"{slots}, {Spelling.Sign(require.Condition == Condition.Nonnegative)}";
        var words = $"{DataCode.Name(require.Value)}, {Spelling.Quoted(require.Reason)}";
        return $"if (bcx.ChecksProof) bcx.RequireSign({arguments}, {words});";
    }

    private string Slots(Expr expr, string? name = null) =>
        expressions.Slots(expr, name is null ? null : Spelling.NameAfter(name)).Binding;

    private string Store(Store store)
    {
        var index = $"{store.Row.Text}, {store.Column?.Text ?? "0"}";
        var value = Slots(store.Value, store.Target.Name);
        return $"{store.Target.Name}.Set({index}, {value}, {Spelling.Quoted(store.Origin.Text)});";
    }

    private string End(Result result)
    {
        var slot = Slots(result.Value, "Result");
        return $"bcx.EndObjective({slot}, maximize: {Spelling.Bool(member.Role == Role.Maximize)});";
    }

    /// <summary>
    /// A side that is data is kept beside the row, so that a bound needs no step and may be infinite.
    /// </summary>
    private string Rows(Constrain row)
    {
        var isPositive = row.Relation != Relation.AtLeast;
        var value = row.Left;
        var limit = row.Right;
        if (row.Relation == Relation.Semidefinite)
        {
            value = new Apply(new MaxEigenvalueAtom(), [new Negation(value, value.Origin)], Shape.Scalar, row.Origin);
        }
        else if (Tree.IsData(value) && !Tree.IsData(limit))
        {
            (value, limit) = (limit, value);
            isPositive = !isPositive;
        }
        else if (!Tree.IsData(limit))
        {
            value = new Addition([value, new Negation(limit, limit.Origin)], Tree.Widest([value, limit]), row.Origin);
            limit = new Constant(0, row.Origin);
        }
        var sides = $"{Slots(value, "Constrained")}, sign: {Spelling.Sign(isPositive)}, {DataCode.Of(limit)}";
        var kind =
            $"isEquality: {Spelling.Bool(row.Relation == Relation.Equal)}, isDomain: {Spelling.Bool(row.IsDomain)}";
        return $"bcx.Row({sides}, {kind}, {DataCode.Name(limit)});";
    }

    private string Extend(ExtendTerm extend)
    {
        var operands = extend.Operands.Select(operand =>
            !DataCode.IsKnown(operand) ? Slots(operand)
            : operand.Shape == Shape.Scalar ? DataCode.Finite(operand)
            : $"{DataCode.Of(operand)}, {DataCode.Name(operand)}");
        if (extend.ListsOperands)
            operands = [$"[{string.Join(", ", operands)}]"];
        string[] arguments = ["bcx", .. extend.Indices.Select(index => index.Text), .. operands];
        return $"{extend.Receiver}.{extend.Method}({string.Join(", ", arguments)});";
    }
}
