using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>An objective or a constraint, ready to be written out.</summary>
/// <param name="Member">What it was made from.</param>
/// <param name="Code">The body of its binding method.</param>
/// <param name="Root">Its outermost region; null if it computes nothing, as a plain bound does not.</param>
/// <param name="Regions">All its regions.</param>
internal sealed record BoundMember(Member Member, SourceWriter Code, Region? Root, List<Region> Regions);

/// <summary>Writes a member's statements again as binding code, in which a local holds the slots of its value.</summary>
internal sealed class MemberBinder
{
    private readonly Member _member;
    private readonly Dependencies _dependencies;
    private readonly RegionBuilder _regions;
    private readonly StepBuilder _steps;
    private readonly ExpressionBinder _expressions;
    private readonly HashSet<Local> _accumulators = [];

    /// <summary>The labels, outside the statement being bound, that it may jump to.</summary>
    private readonly HashSet<string> _exits = [];

    private MemberBinder(Model model, Member member, NameScope regionNames)
    {
        (_member, _dependencies, _regions) = (member, new(model, member), new(member.Name, regionNames));
        _steps = new(_regions);
        _expressions = new(model, _dependencies, _regions, _steps);
    }

    private SourceWriter Code => _regions.Code;

    public static BoundMember Bind(Model model, Member member, NameScope regionNames)
    {
        var binder = new MemberBinder(model, member, regionNames);
        var root = binder._regions.Root(() => binder.Bind(member.Body));
        return new(member, binder.Code, root, binder._regions.Regions);
    }

    private void Bind(EquatableArray<Statement> body)
    {
        List<string> exits = [.. _exits];
        foreach (var statement in body)
        {
            _exits.Clear();
            _regions.Forget();
            _regions.MakeRoom();
            Bind(statement);
            if (_exits.Count > 0)
                _regions.Continue();
            exits.AddRange(_exits);
        }
        _exits.UnionWith(exits);
    }

    private void Bind(Statement statement)
    {
        switch (statement)
        {
            case CountedLoop loop:
                var end = _regions.Temporary("End");
                var header = $"for (int {loop.Counter} = {loop.Start.Text}, {end} = {loop.End.Text}; {loop.Counter} < {end}; {loop.Counter}++)";
                BindLoop(header, loop.Body, $"the loop over {loop.Counter}", $"{loop.Counter.TrimStart('@')} =", loop.Counter);
                break;
            case Loop loop:
                var count = _regions.Temporary("Item");
                Code.Line($"long {count} = -1;");
                BindLoop(loop.Header.Text, loop.Body, $"the loop over {string.Join(", ", loop.Names)}", "item", count, $"{count}++;");
                break;
            case Branch branch:
                Code.Block($"if ({branch.Condition.Text})", () => _regions.Repeated($"a branch of {_member.Name}", () => Bind(branch.Then)));
                if (branch.Else.Count > 0)
                    Code.Block("else", () => _regions.Repeated($"the other branch of {_member.Name}", () => Bind(branch.Else)));
                break;
            case Labeled labeled:
                Code.Block(null, () => _regions.Scoped(() => Bind(labeled.Body)));
                Code.Line($"{labeled.Label}: ;");
                _exits.Remove(labeled.Label);
                break;
            case Exit exit:
                Code.Line($"goto {exit.Label};");
                _exits.Add(exit.Label);
                break;
            case Assign assign when _accumulators.Contains(assign.Target):
                _steps.AddTo(SlotOf(assign.Target), _expressions.Formula(Accumulators.Increment(assign)!), assign.Value.Origin);
                break;
            default:
                Code.Line(Simple(statement));
                break;
        }
    }

    private string Simple(Statement statement) => statement switch
    {
        DataStatement data => data.Code.Text,
        Declare { Local: var local } => $"{(local.IsCells ? "Bcx::Cells" : local.Shape == Shape.Scalar ? "int" : "Bcx::View")} {local.Name} = default;",
        Assign { Target.IsCells: true, Value: LocalRef { Local.IsCells: true } other } alias => $"{alias.Target.Name} = {other.Local.Name};",
        Assign { Target.IsCells: true } copy => $"{copy.Target.Name} = bcx.Cells({Slots(copy.Value)});",
        Assign assign => $"{assign.Target.Name} = {Slots(assign.Value, assign.Target.Name)};",
        NewCells cells => $"{cells.Target.Name} = bcx.Cells({cells.Rows.Text}, {cells.Columns?.Text ?? "1"});",
        Store store =>
            $"{store.Target.Name}.Set({store.Row.Text}, {store.Column?.Text ?? "0"}, {Slots(store.Value, store.Target.Name)}, {Spelling.Quoted(store.Origin.Text)});",
        Append append => $"{append.Target.Name}.Append({Slots(append.Value, append.Target.Name)});",
        Result result => $"bcx.EndObjective({Slots(result.Value, "Result")}, maximize: {Spelling.Bool(_member.Role == Role.Maximize)});",
        Constrain constrain => Rows(constrain),
        Require require => Check(require),
        OpenTerm open => $"var {open.Term} = bcx.Open<Bcx::{open.TermType}>();",
        _ => Extend((ExtendTerm)statement),
    };

    private string Slots(Expr expr, string? hint = null) => _expressions.Slots(expr, hint).Binding;

    private Operand SlotOf(Local local) => new(OperandKind.Slot, local.Name, _dependencies.Of(local.Name), local.Name);

    /// <summary>A sum that the loop only adds to gets a fresh slot, so that whatever read it before keeps its value.</summary>
    private void BindLoop(string header, EquatableArray<Statement> body, string source, string counterName, string counter, string? advance = null)
    {
        var sums = Accumulators.Of(body).Where(_accumulators.Add).ToList();
        foreach (var sum in sums)
            Code.Line($"{sum.Name} = {_steps.Compute(new Leaf(SlotOf(sum)), new(-1, $"{sum.Name}, before {source}"), sum.Name).Binding};");
        Code.Block(header, () =>
        {
            if (advance is not null)
                Code.Line(advance);
            Code.Block("try", () => _regions.Repeated($"{source} in {_member.Name}", () => Bind(body)));
            var fault = _regions.Temporary("Fault");
            Code.Line($"catch (Sys::Exception {fault}) when (Bcx::Binder.Note({fault}, {Spelling.Quoted(counterName)}, {counter})) {{ throw; }}");
        });
        _accumulators.ExceptWith(sums);
    }

    /// <summary>A side that is data is kept beside the row, so that a bound needs no step and may be infinite.</summary>
    private string Rows(Constrain row)
    {
        var (value, limit, isPositive) = (row.Left, row.Right, row.Relation != Relation.AtLeast);
        if (row.Relation == Relation.Semidefinite)
            value = new Apply(Atom.MaxEigenvalue, [new Negation(value, value.Origin)], Shape.Scalar, row.Origin);
        else if (Tree.IsData(value) && !Tree.IsData(limit))
            (value, limit, isPositive) = (limit, value, !isPositive);
        else if (!Tree.IsData(limit))
            (value, limit) = (new Addition([value, new Negation(limit, limit.Origin)], value.Shape > limit.Shape ? value.Shape : limit.Shape, row.Origin), new Constant(0, row.Origin));
        var kind = $"isEquality: {Spelling.Bool(row.Relation == Relation.Equal)}, isDomain: {Spelling.Bool(row.IsDomain)}";
        return $"bcx.Row({Slots(value, "Row")}, {Spelling.Sign(isPositive)}, {DataCode.Of(limit)}, {kind}, {DataCode.Name(limit)});";
    }

    private static string Check(Require require)
    {
        var method = require.Condition is Condition.Nonnegative or Condition.Nonpositive ? "Sign" : "Semidefinite";
        var sign = Spelling.Sign(require.Condition is Condition.Nonnegative or Condition.PositiveSemidefinite);
        return $"if (bcx.ChecksProof) Bcx::DataConditions.{method}({DataCode.Of(require.Value)}, {sign}, {DataCode.Name(require.Value)}, {Spelling.Quoted(require.Reason)});";
    }

    private string Extend(ExtendTerm extend)
    {
        var operands = extend.Operands.Select(operand =>
            !Tree.IsData(operand) ? Slots(operand) : operand.Shape == Shape.Scalar ? DataCode.Finite(operand) : $"{DataCode.Of(operand)}, {DataCode.Name(operand)}");
        return $"{extend.Term}.{extend.Method}({string.Join(", ", ["bcx", .. extend.Indices.Select(index => index.Text), .. operands])});";
    }
}
