using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// Writes the private half of a model: the methods that read its data, and the class that the solver runs.
/// </summary>
internal sealed class CompiledEmitter
{
    /// <summary>The runtime's <c>Contract.Newest</c>; a test keeps the two equal.</summary>
    private const int ContractVersion = 2;

    private const string BindingParameters = "Bcx::Binder bcx, BcxCompiled bcxModel";

    /// <summary>The members of the generated class that are not named after anything of the user's.</summary>
    private static readonly string[] Fixed =
    [
        "BcxCompiled", "Model", "model", "Fresh", "OwnObjective", "StoreScalars", "BindVariables", "Evaluate",
        "Linearize", "Trace",
        "EvaluateObjective", "EvaluateConstraints", "LinearizeObjective", "LinearizeConstraints", "ContractVersion",
    ];

    private readonly SourceWriter _code;
    private readonly Model _model;
    private readonly PassEmitter _passes;
    private readonly List<BoundMember> _members;
    private readonly Member? _objective;

    private CompiledEmitter(SourceWriter code, Model model)
    {
        var classNames = new NameScope([.. Fixed, .. model.Variables.Select(SlotsOf)]);
        _code = code;
        _model = model;
        _passes = new(model, classNames);
        _members = [.. model.Members.Select(member => MemberBinder.Bind(model, member, classNames))];
        _objective = model.Members.FirstOrDefault(member => member.Role != Role.Constraint);
    }

    /// <summary>The field of the generated class that holds a variable's slots.</summary>
    public static string SlotsOf(Variable variable) => variable.Family?.Field ?? variable.Name + "At";

    public static void Write(SourceWriter code, Model model)
    {
        var emitter = new CompiledEmitter(code, model);
        emitter.WriteBinding();
        if (emitter._objective is { } objective)
        {
            code.Line($"private double BcxOwnObjective() => {objective.Call};");
            code.Line();
        }
        foreach (var term in Tree.Flatten(emitter._objective?.Body ?? []).OfType<OpenTerm>())
        {
            if (term.Loss is not { } loss)
                continue;
            LossEmitter.Write(code, loss, emitter._objective!.Name);
            code.Line();
        }
        code.Comment("Each value has a slot: value[slot] holds it, and gradient[slot] the derivative in it.");
        code.Comment("In a mask of blocks, the lowest bit is block 1.");
        code.Block(
            $"private sealed class BcxCompiled({model.Host.TypeName} model) : Bcx::GeneratedModel", emitter.WriteClass);
    }

    private List<BoundMember> Part(bool constraints) =>
        _members.FindAll(bound => bound.Member.Role == Role.Constraint == constraints);

    /// <summary>
    /// Data code must stand in the model, where private members and constructor parameters are in reach.
    /// </summary>
    private void WriteBinding()
    {
        if (Part(constraints: false) is [var objective])
        {
            _code.Comment(
                $"Runs the data code of {objective.Member.Name} once, and stores what the passes below need of it.");
            WriteBinding("private void BcxBindObjective", objective);
            _code.Line();
        }
        if (Part(constraints: true) is not [_, ..] constraints)
            return;
        _code.Comment("Runs the data code of each constraint once, and stores what the passes below need of it.");
        _code.Block($"private void BcxBindConstraints({BindingParameters})", () =>
        {
            var scope = new NameScope();
            var names = constraints.ConvertAll(bound => scope.Claim("BcxBind" + Spelling.NameAfter(bound.Member.Name)));
            names.ForEach(name => _code.Line($"{name}(bcx, bcxModel);"));
            for (var i = 0; i < constraints.Count; i++)
            {
                _code.Line();
                WriteBinding($"void {names[i]}", constraints[i]);
            }
        });
        _code.Line();
    }

    private void WriteBinding(string method, BoundMember bound)
    {
        if (Tree.Flatten(bound.Member.Body).Exists(statement => statement is CountedLoop or Loop))
            _code.Line(Spelling.Optimized);
        _code.Block($"{method}({BindingParameters})", () =>
        {
            foreach (var region in Stored(bound))
                _code.Line($"bcxModel.{region.Storage}{(region.Repeats ? ".Clear()" : " = default")};");
            _code.Append(bound.Code);
        });
    }

    private static IEnumerable<Region> Stored(BoundMember bound) =>
        bound.Regions.Where(region => region.Repeats || region.Fields.Count > 0);

    private void WriteClass()
    {
        _code.Line($"internal readonly {_model.Host.TypeName} Model = model;");
        foreach (var variable in _model.Variables)
            _code.Line($"internal {Declarations.TypeOfSlots(variable)} {SlotsOf(variable)};");
        foreach (var region in _members.SelectMany(Stored))
        {
            _code.Line(region.Repeats
                ? $"internal readonly Bcx::Table<{region.Type}> {region.Storage} = new();"
                : $"internal {region.Type} {region.Storage};");
        }
        _code.Line();
        _code.Line($"public override int ContractVersion => {ContractVersion};");
        _code.Line("public override Bcx::CompiledModel Fresh() => new BcxCompiled(Model);");
        if (_objective is not null)
        {
            _code.Line("public override double OwnObjective() => Model.BcxOwnObjective();");
            _code.Line(
                "public override void BindObjective(Bcx::Binder binder) => Model.BcxBindObjective(binder, this);");
        }
        if (Part(constraints: true).Count > 0)
            _code.Line(
                "public override void BindConstraints(Bcx::Binder binder) => Model.BcxBindConstraints(binder, this);");
        if (_model.Variables.Count > 0 || _model.Host.PartHolders.Count > 0)
        {
            _code.Line();
            _code.Method(
                "public override void BindVariables(Bcx::Binder binder)", code => Declarations.Write(code, _model));
        }
        Override(
            "public override void StoreScalars(Sys::ReadOnlySpan<double> point)",
            _model.Variables.Where(variable => variable is { Shape: Shape.Scalar, Family: null }),
            (code, variable) => code.Line($"Model.{variable.Identifier} = point[{SlotsOf(variable)}];"));
        WritePasses("Objective", Part(constraints: false));
        WritePasses("Constraints", Part(constraints: true));
        TraceEmitter.Write(_code, _model, _members.Select(bound => bound.Root).OfType<Region>());

        var methods = _passes.Methods();
        foreach (var region in _members.SelectMany(bound => bound.Regions))
            WriteRegion(region, methods[region]);
    }

    private void WritePasses(string part, List<BoundMember> members)
    {
        string Signature(string pass, string parameter) =>
            $"protected override void {pass}{part}(Bcx::Workspace workspace, {parameter})";

        var roots = members.Select(bound => bound.Root).OfType<Region>().ToList();
        var varying = roots.FindAll(root => root.GradientBlocks != 0);
        Override(Signature("Evaluate", "ulong changed"), roots, (code, root) => code.Line(_passes.Evaluate(root)));
        Override(Signature("Pullback", "ulong blocks"), varying, ChooseGradient);
        Override(
            Signature("Linearize", "Bcx::Partials partials"),
            varying,
            (code, root) => code.Line(_passes.Linearize(root)));
    }

    /// <summary>The one test of the wanted blocks. Several get the gradient in all, which shares its work.</summary>
    private void ChooseGradient(SourceWriter code, Region root)
    {
        var blocks = root.GradientBlocks;
        if (PassEmitter.EachBlock(blocks).Count() == 1)
        {
            code.Under(
                $"if ((blocks & {Spelling.Mask(blocks)}) != 0)", body => body.Line(_passes.AddGradient(root, blocks)));
            return;
        }
        code.Block($"switch (blocks & {Spelling.Mask(blocks)})", () =>
        {
            foreach (var block in PassEmitter.EachBlock(blocks))
                code.Line($"case {Spelling.Mask(block)}: {_passes.AddGradient(root, block)} break;");
            code.Line($"case not 0: {_passes.AddGradient(root, blocks)} break;");
        });
    }

    /// <summary>Writes a method that handles each item; with none, the base class's does the same.</summary>
    private void Override<T>(string signature, IEnumerable<T> items, Action<SourceWriter, T> write)
    {
        var all = items.ToList();
        if (all.Count == 0)
            return;
        _code.Line();
        _code.Method(signature, code => all.ForEach(item => write(code, item)));
    }

    private void WriteRegion(Region region, IEnumerable<SourceWriter> methods)
    {
        if (region.Repeats || region.Fields.Count > 0)
        {
            _code.Line();
            _code.Comment(
                $"The slots and coefficients of {(region.Repeats ? "one pass through " : "")}{region.Source}.");
            WriteStruct(region);
        }
        foreach (var method in methods)
        {
            _code.Line();
            _code.Append(method);
        }
    }

    private void WriteStruct(Region region)
    {
        if (region.Fields.Count == 0)
        {
            _code.Line($"internal struct {region.Type};");
            return;
        }
        _code.Block($"internal struct {region.Type}", () =>
        {
            foreach (var (type, name, source) in region.Fields)
            {
                var isTold = source.Length == 0 || string.Equals(source, name, StringComparison.OrdinalIgnoreCase);
                _code.Line($"internal {type} {name};{(isTold ? "" : " // " + Spelling.OneLine(source))}");
            }
        });
    }
}
