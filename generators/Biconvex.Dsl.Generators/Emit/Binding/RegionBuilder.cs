using Biconvex.Dsl.Generators.Derivatives;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes a member's binding code, and in step with it gathers the regions whose tables that code fills.</summary>
internal sealed class RegionBuilder(string member, NameScope regionNames)
{
    private readonly Dictionary<string, string> _held = [];
    private readonly NameScope _temporaries = new();
    private Frame _frame = null!;

    public SourceWriter Code { get; } = new();

    /// <summary>Those that have steps, each after the ones inside it; so the member's own, if it has any, is last.</summary>
    public List<Region> Regions { get; } = [];

    private Region Current => _frame.Continuation?.Region ?? _frame.Region;

    /// <summary>Binds the whole member. Returns its region, or null if it has no steps.</summary>
    public Region? Root(Action body)
    {
        var root = Open(member);
        _frame = new(root.Region);
        Fill(body);
        return Keep(root, $"bcxModel.{root.Region.Name}Extent") ? root.Region : null;
    }

    /// <summary>Binds a body that runs any number of times, in a region of its own.</summary>
    public void Repeated(string source, Action body)
    {
        var (outer, parent, inner) = (_frame, Current, Open(source));
        _frame = new(inner.Region);
        Fill(body);
        _frame = outer;
        Attach(inner, parent);
    }

    /// <summary>Binds a body that runs once but has a scope of its own, which the regions opened in it do not outlive.</summary>
    public void Scoped(Action body)
    {
        var outer = _frame;
        _frame = new(Current);
        Fill(body);
        _frame = outer;
    }

    /// <summary>Goes on in a new region, because what follows may be jumped over or the present one is full.</summary>
    public void Continue()
    {
        CloseContinuation();
        _frame.Continuation = Open($"the rest of {_frame.Region.Source}");
    }

    /// <summary>Called before each step, and so before its fields are added.</summary>
    public void MakeRoom()
    {
        if (Current.IsFull)
            Continue();
    }

    public void Add(Step step) => Current.Steps.Add(step);

    /// <summary>Stores an operand in the present row, unless a pass can reach it already. Returns how a pass reads it.</summary>
    public string Hold(Operand operand)
    {
        if (operand.Kind == OperandKind.Literal)
            return operand.Binding;
        if (FieldOf(operand.Binding, "bcxModel.") is { } variable)
            return variable;
        if (FieldOf(operand.Binding, Current.Row + ".") is { } own)
            return "d." + own;
        if (!_held.TryGetValue(operand.Binding, out var held))
            _held[operand.Binding] = held = Field(TypeOf(operand.Kind), operand.Hint, operand.Binding).InPass;
        return held;
    }

    /// <summary>Adds a field to the present row and, given a value, sets it.</summary>
    public (string InBinding, string InPass) Field(string type, string hint, string? value = null)
    {
        var name = Current.AddField(type, hint);
        if (value is not null)
            Code.Line($"{Current.Row}.{name} = {value};");
        return ($"{Current.Row}.{name}", $"d.{name}");
    }

    /// <summary>Evaluates an operand's code now, so that it may be mentioned any number of times.</summary>
    public Operand Settle(Operand operand)
    {
        if (operand.Kind == OperandKind.Literal || !operand.Binding.Contains('('))
            return operand;
        var name = Temporary(operand.Hint);
        Code.Line($"{TypeOf(operand.Kind)} {name} = {operand.Binding};");
        return operand with { Binding = name };
    }

    public string Temporary(string hint) => _temporaries.Claim("bcx_" + Spelling.NameAfter(hint));

    /// <summary>Called between statements, after which the same code may yield something else.</summary>
    public void Forget() => _held.Clear();

    public static string TypeOf(OperandKind kind) => kind switch
    {
        OperandKind.Slot => "int",
        OperandKind.View => "Bcx::View",
        _ => "double",
    };

    private static string? FieldOf(string code, string owner) =>
        code.StartsWith(owner, StringComparison.Ordinal) && code.IndexOf('.', owner.Length) < 0 ? code.Substring(owner.Length) : null;

    private void Fill(Action body)
    {
        body();
        CloseContinuation();
        Forget();
    }

    private Opened Open(string source)
    {
        Forget();
        return new(new(regionNames.Claim(Spelling.NameAfter(member)), source), Code.Reserve());
    }

    private void CloseContinuation()
    {
        if (_frame.Continuation is { } continuation)
            Attach(continuation, _frame.Region);
        _frame.Continuation = null;
    }

    private void Attach(Opened inner, Region parent)
    {
        if (inner.Region.Fields.Count == 0)
            return;
        var (name, extent) = (inner.Region.Name, parent.AddField("Bcx::Extent", inner.Region.Name + "Rows"));
        Keep(inner, $"{parent.Row}.{extent}");
        var blocks = inner.Region.Blocks | (inner.Region.Steps.Any(step => step.Blocks == 0) ? RegionEmitter.DataBit : 0);
        parent.Steps.Add(new CallStep(
            inner.Region.Source, blocks, $"Evaluate{name}(d.{extent}, workspace, changed)", $"Linearize{name}(d.{extent}, workspace, partials)",
            (blocks, $"Pullback{name}(d.{extent}, workspace, blocks)")));
    }

    private bool Keep(Opened opened, string extent)
    {
        var region = opened.Region;
        if (region.Fields.Count == 0)
            return false;
        opened.Declare($"ref var {region.Row} = ref bcxModel.{region.Name}Table.Add(ref {extent});");
        Regions.Add(region);
        return true;
    }

    /// <summary>A region, and the place for the line that adds its row, which is written only if it gets any steps.</summary>
    private sealed record Opened(Region Region, Action<string> Declare);

    /// <summary>A body that is being bound. Its continuations are all children of its first region, so they do not nest.</summary>
    private sealed class Frame(Region region)
    {
        public Region Region => region;

        public Opened? Continuation { get; set; }
    }
}
