using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes the private half of a model: the methods that read its data, and the class that the solver runs.</summary>
internal sealed class CompiledEmitter
{
    /// <summary>The runtime's <c>Contract.Newest</c>; a test keeps the two equal.</summary>
    private const int ContractVersion = 2;

    private readonly SourceWriter _code;
    private readonly Model _model;
    private readonly List<BoundMember> _members;

    private CompiledEmitter(SourceWriter code, Model model)
    {
        var regionNames = new NameScope("Model");
        (_code, _model, _members) = (code, model, [.. model.Members.Select(member => MemberBinder.Bind(model, member, regionNames))]);
    }

    public static void Write(SourceWriter code, Model model)
    {
        var emitter = new CompiledEmitter(code, model);
        emitter.WriteBinding();
        code.Line();
        code.Line($"private double BcxOwnObjective() => {model.Members.FirstOrDefault(member => member.Role != Role.Constraint)?.Call ?? "0"};");
        code.Line();
        code.Line("// Each value has a slot: v[slot] holds it, and a[slot] the derivative in it. Bit 0 of a mask is block 1.");
        code.Block($"private sealed class BcxCompiled({model.Host.TypeName} model) : Bcx::CompiledModel", emitter.WriteClass);
    }

    private IEnumerable<BoundMember> Part(bool constraints) => _members.Where(bound => bound.Member.Role == Role.Constraint == constraints);

    /// <summary>Data code must stand in the model itself, where private members and constructor parameters are in reach.</summary>
    private void WriteBinding()
    {
        _code.Line("// Runs the model's data code and control flow once, and keeps in tables what the passes below need of it.");
        _code.Block("private void BcxBind(Bcx::Binder bcx, BcxCompiled bcxModel, bool bcxConstraints)", () =>
        {
            for (var i = 0; i < _members.Count; i++)
                _code.Line($"if ({(_members[i].Member.Role == Role.Constraint ? "" : "!")}bcxConstraints) BcxBind{i + 1}(bcx, bcxModel);");
            for (var i = 0; i < _members.Count; i++)
            {
                var (member, body, root, regions) = _members[i];
                _code.Line();
                if (regions.Count > 1)
                    _code.Line(Spelling.Optimized);
                _code.Block($"void BcxBind{i + 1}(Bcx::Binder bcx, BcxCompiled bcxModel)", () =>
                {
                    _code.Line($"bcx.Begin({Spelling.Quoted(member.Name)}, assumeConvex: {Spelling.Bool(member.AssumeConvex)});");
                    if (root is not null)
                        _code.Line($"bcxModel.{root.Name}Extent = default;");
                    regions.ForEach(region => _code.Line($"bcxModel.{region.Name}Table.Clear();"));
                    _code.Append(body);
                    if (member.Role == Role.Constraint)
                        _code.Line("bcx.EndConstraint();");
                });
            }
        });
    }

    private void WriteClass()
    {
        _code.Line($"internal readonly {_model.Host.TypeName} Model = model;");
        foreach (var variable in _model.Variables)
            _code.Line($"internal {(variable.Shape == Shape.Scalar ? "int" : "Bcx::View")} {variable.Name}At;");
        foreach (var bound in _members.Where(bound => bound.Root is not null))
            _code.Line($"internal Bcx::Extent {bound.Root!.Name}Extent;");
        _code.Line();
        _code.Line($"public override int ContractVersion => {ContractVersion};");
        _code.Line("public override Bcx::CompiledModel Fresh() => new BcxCompiled(Model);");
        _code.Line("public override void BindObjective(Bcx::Binder binder) => Model.BcxBind(binder, this, false);");
        _code.Line("public override void BindConstraints(Bcx::Binder binder) => Model.BcxBind(binder, this, true);");
        _code.Line("public override double OwnObjective() => Model.BcxOwnObjective();");
        WriteVariables();
        WritePass("Evaluate", "ulong", "changed");
        WritePass("Pullback", "ulong", "blocks");
        WritePass("Linearize", "Bcx::Partials", "partials");

        var allBlocks = _model.Variables.Aggregate(0UL, (blocks, variable) => blocks | Dependencies.OfBlock(variable.Block!.Value));
        foreach (var region in _members.SelectMany(bound => Enumerable.Reverse(bound.Regions)))
            new RegionEmitter(_code, region, allBlocks).Write();
    }

    private void WriteVariables()
    {
        _code.Line();
        _code.Block("public override void BindVariables(Bcx::Binder binder)", () =>
        {
            foreach (var variable in _model.Variables.OrderBy(variable => variable.Block))
            {
                var name = Spelling.Quoted(variable.Name);
                var value = variable.Shape == Shape.Scalar ? $"Model.{variable.Identifier}" : $"Bcx::DataView.Of(Model.{variable.Identifier}, {name})";
                _code.Line($"{variable.Name}At = binder.Variable({name}, {variable.Block}, {Spelling.Number(variable.Lower)}, {Spelling.Number(variable.Upper)}, {value});");
            }
        });
        _code.Line();
        _code.Block("public override void StoreScalars(Sys::ReadOnlySpan<double> point)", () =>
        {
            foreach (var variable in _model.Variables.Where(variable => variable.Shape == Shape.Scalar))
                _code.Line($"Model.{variable.Identifier} = point[{variable.Name}At];");
        });
    }

    private void WritePass(string pass, string type, string parameter)
    {
        void Calls(bool constraints)
        {
            foreach (var root in Part(constraints).Select(bound => bound.Root).OfType<Region>())
                _code.Line($"{pass}{root.Name}({root.Name}Extent, workspace, {parameter});");
        }

        _code.Line();
        _code.Block($"public override void {pass}(Bcx::Workspace workspace, bool constraints, {type} {parameter})", () =>
        {
            _code.Block("if (constraints)", () => Calls(constraints: true));
            _code.Block("else", () => Calls(constraints: false));
        });
    }
}
