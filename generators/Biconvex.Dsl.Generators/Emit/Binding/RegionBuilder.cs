using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>How binding code and a pass each reach a field of a region.</summary>
internal readonly record struct FieldAccess(string InBinding, string InPass);

/// <summary>Writes a member's binding code, and in step with it gathers the regions that this code fills.</summary>
internal sealed class RegionBuilder
{
    /// <summary>A deeper region goes on under the name of the one around it, with a number.</summary>
    private const int MaxNameLength = 48;

    private readonly NameScope _classNames, _bindingNames;

    /// <summary>Binding code that equals a field, and the field's region; null for the slots of a variable.</summary>
    private readonly Dictionary<string, (Region? Region, string InPass)> _stored = [];

    /// <summary>Binding code that has been copied to the present region within the present statement.</summary>
    private readonly Dictionary<string, string> _copied = [];

    /// <summary>
    /// Fills the lines that come before a region's binding code, which only a region with steps gets.
    /// </summary>
    private readonly Dictionary<Region, Action<string[]>> _openings = [];

    private Frame _frame = null!;

    /// <param name="classNames">The members of the generated class.</param>
    /// <param name="taken">Locals of the binding method that begin with <c>bcx</c>.</param>
    public RegionBuilder(NameScope classNames, IEnumerable<string> taken)
    {
        _classNames = classNames;
        _bindingNames = new(["bcx", "bcxModel", "bcxPath", .. taken]);
    }

    public SourceWriter Code { get; } = new(isUserCode: true);

    /// <summary>Those that have steps, each before the ones inside it.</summary>
    public List<Region> Regions { get; } = [];

    private Region Current => _frame.Continuation ?? _frame.Region;

    public static string TypeOf(OperandKind kind) => kind switch
    {
        OperandKind.Slot => "int",
        OperandKind.View => "Bcx::View",
        _ => "double",
    };

    /// <summary>Binds the whole member. Returns its region, or null if it has no steps.</summary>
    public Region? Root(string member, Action body)
    {
        var stem = Spelling.NameAfter(member);
        var root = Open(stem, member, repeats: false);
        Fill(new(root, stem), body);
        if (root.Steps.Count == 0)
            return null;
        Close(root);
        if (root.Fields.Count > 0)
            _openings[root]([$"ref var {root.InBinding} = ref bcxModel.{root.Storage};"]);
        return root;
    }

    /// <summary>Binds the body of a loop or of a branch, in a region of its own.</summary>
    /// <param name="suffix">Ends its name.</param>
    /// <param name="source">Where it stands, for comments.</param>
    /// <param name="isLoop">Whether it may run more often than the code around it.</param>
    /// <param name="body">Binds its statements.</param>
    public void Nested(string suffix, string source, bool isLoop, Action body)
    {
        var stem = _frame.Stem.Length < MaxNameLength ? _frame.Stem + suffix : _frame.Stem;
        var inner = Open(stem, source, isLoop || Current.Repeats);
        Fill(new(inner, stem), body);
        Attach(inner, Current);
    }

    /// <summary>
    /// Binds a body that runs once but has a scope of its own, which regions opened in it do not outlive.
    /// </summary>
    public void Scoped(Action body) => Fill(new(Current, _frame.Stem), body);

    /// <summary>Goes on in a new region, because what follows may be jumped over or the present one is full.</summary>
    public void Continue()
    {
        CloseContinuation();
        var region = _frame.Region;
        var stem = _frame.Stem;
        _frame.Continuation = region is { Repeats: true, Steps: [] }
            ? Open(stem, region.Source, repeats: true)
            : Open(stem + "Rest", $"the rest of {region.Source}", region.Repeats);
    }

    /// <summary>Called before each step, and so before its fields are added.</summary>
    public void MakeRoom()
    {
        if (Current.IsFull)
            Continue();
    }

    public void Add(Step step) => Current.Steps.Add(step);

    /// <summary>
    /// Stores an operand in the present region, unless a pass can reach it already. Returns how it does.
    /// </summary>
    public string Hold(Operand operand)
    {
        if (_stored.TryGetValue(operand.Binding, out var stored)
            && (stored.Region is not { Repeats: true } || stored.Region == Current))
            return stored.InPass;
        if (!_copied.TryGetValue(operand.Binding, out var copy))
            _copied[operand.Binding] =
                copy = Field(TypeOf(operand.Kind), operand.Name, operand.Source, operand.Binding).InPass;
        return copy;
    }

    /// <summary>The binding code for a variable's slots, which every pass can reach too.</summary>
    public string SlotsOf(Variable variable)
    {
        var slots = CompiledEmitter.SlotsOf(variable);
        _stored["bcxModel." + slots] = (null, slots);
        return "bcxModel." + slots;
    }

    /// <summary>Adds a field to the present region and, given a value, sets it.</summary>
    public FieldAccess Field(string type, string name, string source, string? value = null)
    {
        var access = AddField(Current, type, name, source);
        _stored[access.InBinding] = (Current, access.InPass);
        if (value is not null)
            Code.Line($"{access.InBinding} = {value};");
        return access;
    }

    /// <summary>Notes what a local of the binding code holds from now on; null if that is not known.</summary>
    public void Track(string local, string? value)
    {
        if (value is not null && _stored.TryGetValue(value, out var stored))
            _stored[local] = stored;
        else
            _stored.Remove(local);
    }

    /// <summary>Evaluates an operand's code now, so that it may be mentioned any number of times.</summary>
    public Operand Settle(Operand operand) =>
        _stored.ContainsKey(operand.Binding) || Spelling.IsIdentifier(operand.Binding)
            ? operand
            : operand with { Binding = InLocal(operand) };

    /// <summary>Declares a local of the binding code that holds an operand, and returns its name.</summary>
    public string InLocal(Operand operand)
    {
        var name = Temporary(operand.Name);
        Code.Line($"{TypeOf(operand.Kind)} {name} = {operand.Binding};");
        Track(name, operand.Binding);
        return name;
    }

    /// <summary>A name for a local of the binding code. None of the user's begins as it does.</summary>
    public string Temporary(string name) => _bindingNames.Claim("bcx" + name);

    /// <summary>Called between statements, after which the same code may yield something else.</summary>
    public void Forget() => _copied.Clear();

    private static FieldAccess AddField(Region region, string type, string name, string source)
    {
        name = region.AddField(type, name, source);
        return new($"{region.InBinding}.{name}", $"{region.InPass}.{name}");
    }

    private Region Open(string stem, string source, bool repeats)
    {
        Forget();
        var region = new Region(stem, source, repeats, _classNames, _bindingNames);
        _openings[region] = Code.Reserve();
        return region;
    }

    private void Fill(Frame frame, Action body)
    {
        var outer = _frame;
        _frame = frame;
        body();
        CloseContinuation();
        Forget();
        _frame = outer;
    }

    private void CloseContinuation()
    {
        if (_frame.Continuation is { } continuation)
            Attach(continuation, _frame.Region);
        _frame.Continuation = null;
    }

    /// <summary>A region that only runs another is left out, so nested loops and a filter share one table.</summary>
    private static void Attach(Region inner, Region parent)
    {
        if (inner is { Fields: [], Steps: [NestedStep only] })
            parent.Steps.Add(only);
        else if (inner.Steps.Count > 0)
            parent.Steps.Add(new NestedStep(inner));
    }

    /// <summary>Links a region to those inside it, now that it is known which are kept.</summary>
    private void Close(Region region)
    {
        Regions.Add(region);
        foreach (var inner in region.Steps.OfType<NestedStep>().Select(step => step.Region))
        {
            var storage = $"ref var {inner.InBinding} = ref bcxModel.{inner.Storage}";
            if (inner.Repeats)
            {
                var extent = AddField(region, "Bcx::Extent", inner.Name + "Rows", source: "");
                inner.Extent = extent.InPass;
                _openings[inner]([$"{storage}.Add(ref {extent.InBinding});"]);
            }
            else
            {
                var isReached = AddField(inner, "bool", "IsReached", source: "");
                inner.IsReached = isReached.InPass;
                _openings[inner]([$"{storage};", $"{isReached.InBinding} = true;"]);
            }
            Close(inner);
        }
    }

    /// <summary>
    /// A body that is being bound. Its continuations are all children of its first region, and do not nest.
    /// </summary>
    private sealed record Frame(Region Region, string Stem)
    {
        public Region? Continuation { get; set; }
    }
}
