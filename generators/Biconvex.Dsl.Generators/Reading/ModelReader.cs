using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// A model as far as it could be read. It holds nothing of Roslyn's, so that an edit elsewhere leaves it equal.
/// </summary>
/// <param name="Model">Its usable variables, and the members that were read.</param>
/// <param name="Findings">What was refused.</param>
/// <param name="HasBrokenCode">Whether part of it has errors that the compiler reports.</param>
/// <param name="StandIn">
/// Set if no members can be added to the class: whether callers can be given others in their place.
/// </param>
internal sealed record ModelReading(Model Model, EquatableArray<Finding> Findings, bool HasBrokenCode, bool? StandIn);

/// <summary>Reads a class marked <c>[BiconvexModel]</c> into the IR.</summary>
internal sealed class ModelReader
{
    private static readonly Role[] Roles = [Role.Minimize, Role.Maximize, Role.Constraint];

    private readonly ModelScope _model;
    private readonly List<Finding> _findings = [];
    private readonly List<Member> _members = [];
    private string? _objective;
    private bool _hasBrokenCode;

    private ModelReader(ModelScope model) => _model = model;

    public static ModelReading Read(
        INamedTypeSymbol type, Compilation compilation, Origins origins, CancellationToken cancellationToken) =>
        new ModelReader(new(type, compilation, origins, cancellationToken)).Read();

    public static bool IsMarked(ISymbol member) =>
        member.Attribute("VariableAttribute") is not null
        || PartClasses.IsHolder(member)
        || Roles.Any(role => member.Attribute($"{role}Attribute") is not null);

    private ModelReading Read()
    {
        var host = HostReader.Read(_model.Type);
        _findings.AddRange(HostReader.Obstacles(_model, host));
        bool? standIn = _findings.Count == 0 ? null : HostReader.CanStandIn(_model.Type, _model.Compilation);

        Guarded(_model.Type, () => _model.Parts.Find(_findings));
        var variables = new VariableReader(_model, _findings);
        foreach (var owner in _model.Parts.All.Prepend(_model.Type))
        {
            foreach (var member in Marked(owner))
            {
                if (member.Attribute("VariableAttribute") is { } attribute)
                    Guarded(member, () => variables.Read(member, attribute, owner));
            }
        }
        foreach (var member in Marked(_model.Type))
        {
            foreach (var role in Roles.Where(role => member.Attribute($"{role}Attribute") is not null))
                Guarded(member, () => Read(member, role, part: null));
        }
        foreach (var part in _model.Parts.All)
        {
            foreach (var member in Marked(part).Where(member => member.Attribute("ConstraintAttribute") is not null))
                Guarded(member, () => Read(member, Role.Constraint, part));
        }
        host = host with
        {
            Imports = [.. _model.Imports],
            Accessors = [.. _model.Accessors.Declarations],
            PartClasses = [.. _model.Parts.All.Select(Types.Qualified)],
            PartHolders = [.. _model.Parts.Holders],
        };
        return new(new(host, [.. _model.Variables], [.. _members]), [.. _findings.Distinct()], _hasBrokenCode, standIn);
    }

    private static List<ISymbol> Marked(INamedTypeSymbol type)
    {
        List<ISymbol> marked = [.. type.Lineage().Reverse().SelectMany(level => level.GetMembers()).Where(IsMarked)];
        return marked.FindAll(member => !marked.Exists(other => Overrides(other, member)));
    }

    private static bool Overrides(ISymbol? member, ISymbol other)
    {
        do
            member = (member as IMethodSymbol)?.OverriddenMethod
                ?? (ISymbol?)(member as IPropertySymbol)?.OverriddenProperty;
        while (member is not null && !Types.Same(member, other));
        return member is not null;
    }

    private void Guarded(ISymbol member, Action read)
    {
        try
        {
            read();
        }
        catch (BrokenCodeException)
        {
            _hasBrokenCode = true;
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            _findings.Add(Failure.Of(failure, _model.Origins.Of(member, _model.Type)));
        }
    }

    private void Read(ISymbol member, Role role, INamedTypeSymbol? part)
    {
        var origin = _model.Origins.Of(member, _model.Type);
        var method = member as IMethodSymbol ?? (member as IPropertySymbol)?.GetMethod;
        if (method?.ReturnType
            is { TypeKind: TypeKind.Error } or INamedTypeSymbol { TypeArguments: [{ TypeKind: TypeKind.Error }] })
            throw new BrokenCodeException();
        if (Fault(member, method, role, part ?? _model.Type) is var (descriptor, fault))
        {
            _findings.Add(new(descriptor.Id, origin, $"{origin.Text} {fault}"));
            return;
        }
        var name = (method!.AssociatedSymbol ?? method).Name;
        if (role != Role.Constraint)
            _objective = name;
        var at = _model.Sources.SyntaxOf(member).First();
        var assumeConvex = member.Attribute($"{role}Attribute")!.Setting("AssumeConvex") is true;
        var (body, self, refusals) = MemberReader.Read(_model, method, part, role, isProved: !assumeConvex, at);
        _findings.AddRange(refusals.Select(refusal => refusal.Syntax == at
            ? new(refusal.Descriptor.Id, origin, refusal.Message.Replace(Origins.TextOf(at), name))
            : _model.Origins.Finding(refusal)));
        var call = (member.IsStatic ? member.ContainingType.Qualified() : "this") + "." + Types.Escape(name)
            + (method.AssociatedSymbol is null ? "()" : "");
        if (body is not { } statements)
            return;
        _members.Add(new(part is null ? name : $"{part.Name}.{name}", call, role, assumeConvex, statements, origin)
        {
            Parts = part is null ? null : new(part.Qualified(), self, name),
        });
        if (part is null && _model.Sources.BodyOf(method) is { } code)
            _findings.AddRange(UnmarkedParts.Find(_model, member, code));
    }

    private (DiagnosticDescriptor, string)? Fault(
        ISymbol member, IMethodSymbol? method, Role role, INamedTypeSymbol owner)
    {
        var fits = role == Role.Constraint
            ? method?.ReturnType.IsBool() == true || method?.ReturnType.Element().IsBool() == true
            : method?.ReturnType.IsDouble() == true;
        if (!fits || method is not { Parameters.Length: 0, Arity: 0, ExplicitInterfaceImplementations.Length: 0 })
        {
            var result = role == Role.Constraint ? "bool or IEnumerable<bool>" : "double";
            return (
                Catalogue.MemberSignature,
                $"is marked [{role}], so it must be a method without parameters or type parameters, "
                + $"or a property with a getter, that returns {result}");
        }
        if (role != Role.Constraint && _objective is not null)
            return (
                Catalogue.SecondObjective,
                $"is a second objective, after {_objective}; keep one, or add them up with weights");
        if (!_model.Sources.SyntaxOf(member).Any())
            return (
                Catalogue.HiddenVariable,
                $"is inherited from {member.ContainingType.Name}, whose source is not in this project; "
                + $"move the base class here, or the member into {owner.Name}");
        if (owner.Namesakes(member.Name, member.ContainingType)
            .Any(other => other is not IMethodSymbol { Parameters.Length: > 0 }))
            return (
                Catalogue.NameClash,
                $"is hidden by a member of the same name in {owner.Name}; rename one of them");
        return role == Role.Constraint || _model.CanReach(method)
            ? null
            : (
                Catalogue.Unreachable,
                $"is private to a base class, so {_model.Type.Name} cannot call it; make it protected");
    }
}
