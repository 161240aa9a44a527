using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>An objective or a constraint, ready to be written out.</summary>
/// <param name="Member">What it was made from.</param>
/// <param name="Code">The body of its binding method.</param>
/// <param name="Root">Its outermost region; null if it computes nothing, as a plain bound does not.</param>
/// <param name="Regions">All its regions.</param>
internal sealed record BoundMember(Member Member, SourceWriter Code, Region? Root, List<Region> Regions);

/// <summary>
/// Writes a member's control flow and assignments again as binding code, in which a local holds the slots of its value.
/// </summary>
internal sealed class MemberBinder
{
    private readonly Member _member;
    private readonly Dependencies _dependencies;
    private readonly RegionBuilder _regions;
    private readonly StepBuilder _steps;
    private readonly ExpressionBinder _expressions;
    private readonly RuntimeCalls _calls;

    /// <summary>The sums that the loops around this point only add to.</summary>
    private readonly HashSet<Local> _accumulators = [];

    /// <summary>The locals that are known to hold the constant 0 at this point.</summary>
    private readonly HashSet<Local> _zeros = [];

    /// <summary>The labels, outside the statement being bound, that it may jump to.</summary>
    private readonly HashSet<string> _exits = [];

    private MemberBinder(Model model, Member member, NameScope classNames)
    {
        var terms = Tree.Flatten(member.Body).OfType<OpenTerm>().ToDictionary(open => open.Term);
        _member = member;
        _dependencies = new(model, member);
        _regions = new(classNames, terms.Keys);
        _steps = new(_regions);
        _expressions = new(model, terms, _dependencies, _regions, _steps);
        _calls = new(member, _expressions);
    }

    private SourceWriter Code => _regions.Code;

    public static BoundMember Bind(Model model, Member member, NameScope classNames)
    {
        member = member with { Body = Framed(member) };
        var binder = new MemberBinder(model, member, classNames);
        var root = binder._regions.Root(member.Name, () => binder.Bind(member.Body));
        return new(member, binder.Code, root, binder._regions.Regions);
    }

    /// <summary>
    /// The body between the calls that begin and end it, for each part if it is a constraint of parts.
    /// </summary>
    private static EquatableArray<Statement> Framed(Member member)
    {
        static DataStatement Call(string text) => new(new(text, []), []);
        var name = member.Parts is null
            ? Spelling.Quoted(member.Name)
            : "bcxPath + " + Spelling.Quoted(member.Parts.Member);
        List<Statement> body =
            [Call($"bcx.Begin({name}, assumeConvex: {Spelling.Bool(member.AssumeConvex)});"), .. member.Body];
        if (member.Role == Role.Constraint)
            body.Add(Call("bcx.EndConstraint();"));
        return member.Parts is var (type, self, _)
            ? [new Loop(new($"foreach (var ({self}, bcxPath) in bcx.PartsOf<{type}>())", []), [self], [.. body])]
            : [.. body];
    }

    private static string TypeOf(Local local) =>
        local.IsCells ? "Bcx::Cells" : local.Shape == Shape.Scalar ? "int" : "Bcx::View";

    /// <summary>Whether a statement gives a local its first value, so that one line can declare and set it.</summary>
    private static bool Initialises(Statement next, Local local) =>
        next is Assign or NewCells && Tree.Target(next) == local && !Tree.Reads(next).Contains(local.Name);

    private void Bind(EquatableArray<Statement> body)
    {
        List<string> exits = [.. _exits];
        for (var i = 0; i < body.Count; i++)
        {
            _exits.Clear();
            _regions.Forget();
            _regions.MakeRoom();
            var type = "";
            if (body[i] is Declare { Local: var local } && i + 1 < body.Count && Initialises(body[i + 1], local))
            {
                type = TypeOf(local) + " ";
                i++;
            }
            if (body[i] is not (Declare or Labeled or OpenTerm or CountedLoop or Loop or Result { Value: LocalRef }))
                MapNextLine(body[i]);
            Bind(body[i], type);
            Code.MapNextLine(Origin.None.Id);
            if (_exits.Count > 0)
                _regions.Continue();
            exits.AddRange(_exits);
        }
        _exits.UnionWith(exits);
    }

    /// <summary>
    /// A debugger stops at the first line of a statement, and a stack trace names it for all the rest.
    /// </summary>
    private void MapNextLine(Statement statement) => Code.MapNextLine(Tree.OriginOf(statement).Id);

    /// <param name="statement">What is bound.</param>
    /// <param name="type">What comes before the local that it sets, if it declares that too.</param>
    private void Bind(Statement statement, string type)
    {
        switch (statement)
        {
            case CountedLoop or Loop:
                BindLoop(statement);
                break;
            case Branch branch:
                BindBranch(branch);
                break;
            case Labeled labeled:
                Code.Block(null, () => _regions.Scoped(() => Bind(labeled.Body)));
                Code.Line($"{labeled.Label}: ;");
                _exits.Remove(labeled.Label);
                ForgetWrites(labeled.Body);
                break;
            case Exit exit:
                Code.Line($"goto {exit.Label};");
                _exits.Add(exit.Label);
                break;
            case DataStatement data:
                Code.Line(data.Code.Text);
                break;
            case Declare { Local: var local }:
                Code.Line($"{TypeOf(local)} {local.Name} = default;");
                break;
            case Assign assign when _accumulators.Contains(assign.Target):
                var increment = _expressions.Formula(Accumulators.Increment(assign)!);
                _steps.AddTo(SlotOf(assign.Target), increment, assign.Value.Origin);
                break;
            case Assign { Target.IsCells: false } assign:
                BindAssignment(assign, type);
                break;
            default:
                Code.Line(type + _calls.For(statement));
                break;
        }
    }

    /// <summary>The first thing that is added to a zero takes its place, which saves a step.</summary>
    private void BindAssignment(Assign assign, string type)
    {
        var local = assign.Target;
        var value = (_zeros.Contains(local) ? Accumulators.Increment(assign) : null) ?? assign.Value;
        var prefix = Tree.Reads([value]).Contains(local.Name) ? "Next" : "";
        Set(type, local, _expressions.Slots(value, prefix + Spelling.NameAfter(local.Name)));
        if (value is Constant { Value: 0 })
            _zeros.Add(local);
    }

    private void Set(string type, Local local, Operand value)
    {
        Code.Line($"{type}{local.Name} = {value.Binding};");
        _regions.Track(local.Name, value.Binding);
        _zeros.Remove(local);
    }

    /// <summary>Called where paths meet: what a body may have assigned is no longer known.</summary>
    private void ForgetWrites(IEnumerable<Statement> body)
    {
        foreach (var local in Tree.Flatten(body).Select(Tree.Target).OfType<Local>().Except(_accumulators))
        {
            _regions.Track(local.Name, null);
            _zeros.Remove(local);
        }
    }

    private Operand SlotOf(Local local) =>
        new(OperandKind.Slot, local.Name, _dependencies.Of(local.Name), Spelling.NameAfter(local.Name), local.Name);

    private void BindBranch(Branch branch)
    {
        var condition = branch.Condition.Text;
        void Arm(string header, string suffix, string truth, EquatableArray<Statement> body)
        {
            var source = $"the part of {_member.Name} where {Wording.Grouped(condition)} is {truth}";
            Code.Block(header, () => _regions.Nested(suffix, source, isLoop: false, () => Bind(body)));
            ForgetWrites(body);
        }

        if (branch is { Then: [], Else: [] })
            Code.Line($"bool {_regions.Temporary("Condition")} = {condition};");
        if (branch.Then.Count > 0)
            Arm($"if ({condition})", "If", "true", branch.Then);
        if (branch.Else.Count > 0)
            Arm(branch.Then.Count > 0 ? "else" : $"if (!({condition}))", "Else", "false", branch.Else);
    }

    private void BindLoop(Statement loop)
    {
        EquatableArray<Statement> body = [.. Tree.Children(loop)];
        var names = Tree.Writes(loop).Select(name => name.TrimStart('@')).ToList();
        var source = names.Count == 0 ? "a loop" : $"the loop over {string.Join(", ", names)}";
        var sums = Accumulators.Of(body).FindAll(_accumulators.Add);
        sums.ForEach(sum => StartSum(sum, source));
        ForgetWrites(body);

        var (header, counter, label) = Header(loop);
        MapNextLine(loop);
        Code.Block(header, () =>
        {
            if (loop is Loop { Counter: null })
                Code.Line($"{counter}++;");
            if (body.Count == 0)
                return;
            var suffix = names.Count == 0 ? "Loop" : "Per" + Spelling.NameAfter(names[0]);
            Code.Block(
                "try", () => _regions.Nested(suffix, $"{source} in {_member.Name}", isLoop: true, () => Bind(body)));

            // The filter catches nothing: it adds the counter to the message about bad data.
            var fault = _regions.Temporary("Fault");
            var note = $"Bcx::Binder.Note({fault}, {Spelling.Quoted(label)}, {counter})";
            Code.Line($"catch (Sys::Exception {fault}) when ({note}) {{ throw; }}");
        });
        ForgetWrites(body);
        _accumulators.ExceptWith(sums);
    }

    /// <summary>
    /// A sum that a loop only adds to gets a fresh slot, so that whatever read it before keeps its value.
    /// </summary>
    private void StartSum(Local sum, string loop)
    {
        var before = SlotOf(sum);
        Formula start = _zeros.Contains(sum) ? 0 : new Leaf(before with { Name = before.Name + "Before" });
        Set(
            "",
            sum,
            _steps.Compute(
                start, new(-1, $"{sum.Name}, which {loop} adds to"), before.Name, alsoBlocks: before.Blocks));
    }

    /// <summary>A loop's first line, what counts its passes, and what a message calls that count.</summary>
    private (string Header, string Counter, string Label) Header(Statement statement)
    {
        if (statement is CountedLoop { Counter: var i } loop)
        {
            var end = _regions.Temporary("End");
            return (
                $"for (int {i} = {loop.Start.Text}, {end} = {loop.End.Text}; {i} < {end}; {i}++)",
                i,
                $"{i.TrimStart('@')} =");
        }
        if (statement is Loop { Counter: { } counter } stepped)
            return (stepped.Header.Text, counter, $"{counter.TrimStart('@')} =");
        var item = _regions.Temporary("Item");
        Code.Line($"long {item} = -1;");
        return (((Loop)statement).Header.Text, item, "item");
    }
}
