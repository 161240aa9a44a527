using System.Globalization;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads where the generated members go, and finds what keeps them from going there.</summary>
internal static class HostReader
{
    private static readonly string[] Public = ["Solve", "Gradient", "Certify", "Analyze", "VariableValues"];
    private static readonly string[] Private =
    [
        "BcxBindObjective", "BcxBindConstraints", "BcxCompiled", "BcxGradient", "BcxOwnObjective", "BcxMemory",
        "BcxPrivate",
    ];

    public static Host Read(INamedTypeSymbol type) => new(
        type.ContainingNamespace.IsGlobalNamespace
            ? null
            : type.ContainingNamespace.Qualified().Substring("global::".Length),
        [.. type.Nesting().Reverse().Select(Declaration)],
        type.Qualified(),
        type.Name,
        HintName(type),
        type.Lineage().Skip(1).Any(Types.IsModel));

    /// <summary>Whether a class in another file can name the model, to give it extension methods.</summary>
    public static bool CanStandIn(INamedTypeSymbol type, Compilation compilation) =>
        !type.IsStatic
        && type.Nesting().All(level => level is { Arity: 0, IsFileLocal: false })
        && compilation.IsSymbolAccessibleWithin(type, compilation.Assembly);

    /// <summary>Errors that make it impossible to add members to the class.</summary>
    public static IEnumerable<Finding> Obstacles(ModelScope model, Host host)
    {
        var type = model.Type;
        Finding At(DiagnosticDescriptor descriptor, ISymbol symbol, string message) =>
            new(descriptor.Id, model.Origins.Of(symbol, type), message);

        foreach (var level in type.Nesting())
        {
            if (model.Sources.SyntaxOf(level)
                .OfType<TypeDeclarationSyntax>()
                .Any(part => !part.Modifiers.Any(SyntaxKind.PartialKeyword)))
                yield return At(
                    Catalogue.NotPartial,
                    level,
                    $"{level.Name} is not partial, so Solve cannot be added to {type.Name}; add the partial modifier");
            if (level.IsFileLocal)
                yield return At(
                    Catalogue.UnusableModel,
                    level,
                    $"{level.Name} is local to its file, so Solve cannot be added from another; "
                    + "replace file with internal");
        }
        if (type.IsStatic)
            yield return At(
                Catalogue.UnusableModel,
                type,
                $"{type.Name} is static, and a model keeps its variables in an instance; remove the static modifier");
        var own = type.GetMembers()
            .Where(member =>
                !member.Locations.Any(location =>
                    location.SourceTree?.FilePath.EndsWith(host.HintName, StringComparison.Ordinal) == true));
        foreach (var symbol in own.Concat(type.TypeParameters)
            .Append(type)
            .Where(Clashes)
            .Concat(
                model.PrimaryParameters.Where(parameter => parameter.Name is "bcx" or "bcxModel" or "bcxConstraints")))
            yield return At(
                Catalogue.NameClash,
                symbol,
                $"{symbol.Name} is a name that the generated part of {type.Name} needs; rename it");
    }

    /// <summary>A method may overload a generated one, as long as no call could mean either.</summary>
    private static bool Clashes(ISymbol symbol)
    {
        if (!Public.Contains(symbol.Name))
            return Private.Contains(symbol.Name);
        if (symbol is not IMethodSymbol method || symbol.Name == "VariableValues")
            return true;
        string[] generated = symbol.Name switch
        {
            "Solve" => ["SolveOptions CancellationToken"],
            "Gradient" => ["", "Int32 VariableValues"],
            _ => ["SolveOptions"],
        };
        return method.Arity == 0
            && generated.Contains(string.Join(" ", method.Parameters.Select(parameter => parameter.Type.Name)));
    }

    private static string Declaration(INamedTypeSymbol type)
    {
        var kind = type switch
        {
            { IsRecord: true } => type.IsValueType ? "record struct" : "record",
            { TypeKind: TypeKind.Interface } => "interface",
            _ => type.IsValueType ? "struct" : "class",
        };
        var parameters = type.TypeParameters.Select(parameter =>
            (parameter.Variance == VarianceKind.None ? "" : parameter.Variance == VarianceKind.In ? "in " : "out ")
            + Types.Escape(parameter.Name));
        return $"partial {kind} "
            + $"{Types.Escape(type.Name)}{(type.Arity == 0 ? "" : $"<{string.Join(", ", parameters)}>")}";
    }

    /// <summary>
    /// File names must differ by more than case, so a name with such a twin gets the number of its place among them.
    /// </summary>
    private static string HintName(INamedTypeSymbol type)
    {
        var name = "";
        for (ISymbol level = type;
            level is not INamespaceSymbol { IsGlobalNamespace: true };
            level = level.ContainingSymbol)
        {
            var siblings = level.ContainingSymbol is INamedTypeSymbol outer
                ? outer.GetTypeMembers()
                : ((INamespaceSymbol)level.ContainingSymbol).GetMembers().Cast<ISymbol>();
            var place = siblings.Count(other =>
                string.Equals(other.Name, level.Name, StringComparison.OrdinalIgnoreCase)
                && string.CompareOrdinal(other.Name, level.Name) < 0);
            var arity = level is INamedTypeSymbol { Arity: > 0 } generic
                ? "`" + generic.Arity.ToString(CultureInfo.InvariantCulture)
                : "";
            name =
                $"{level.Name}{arity}{(place == 0 ? "" : "-" + place.ToString(CultureInfo.InvariantCulture))}.{name}";
        }
        return name + "Biconvex.g.cs";
    }
}
