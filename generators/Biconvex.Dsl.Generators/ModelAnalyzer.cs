using System.Collections.Immutable;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Reading;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Biconvex.Dsl.Generators;

/// <summary>
/// Reports what is wrong with a model. Editors show an analyzer's diagnostics as one types, and not always a
/// generator's.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class ModelAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => Catalogue.All;

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(
            GeneratedCodeAnalysisFlags.Analyze | GeneratedCodeAnalysisFlags.ReportDiagnostics);
        context.RegisterSymbolAction(Analyze, SymbolKind.NamedType);
    }

    private static void Analyze(SymbolAnalysisContext context)
    {
        var type = (INamedTypeSymbol)context.Symbol;
        if (type.IsModel())
        {
            var origins = new Origins();
            var reading = ModelReader.Read(type, context.Compilation, origins, context.CancellationToken);
            var isPart = new Lazy<bool>(() => PartClasses.IsPartAnywhere(type));
            foreach (var finding in Stages.Diagnose(reading, context.CancellationToken))
            {
                // Its owner may use what a part does not.
                if (finding.Id != Catalogue.UnusedVariable.Id || !isPart.Value)
                    context.ReportDiagnostic(Report(finding, type, origins));
            }
        }
        else if (type is not { IsAbstract: true, TypeKind: TypeKind.Class }
            && type.GetMembers().FirstOrDefault(ModelReader.IsMarked) is { } member
            && !type.ContainingAssembly.GlobalNamespace.AllTypes().Any(other => other.IsModel() && other.IsA(type)))
        {
            context.ReportDiagnostic(Diagnostic.Create(
                Catalogue.OutsideModel,
                member.Locations[0],
                $"{member.Name} is marked as part of a model, but {type.Name} is none; "
                + $"add [BiconvexModel] to {type.Name}"));
        }
    }

    private static Diagnostic Report(Finding finding, INamedTypeSymbol model, Origins origins)
    {
        var descriptor = Catalogue.Of(finding.Id);
        var properties = finding.Hints.ToImmutableDictionary(hint => hint.Key, string? (hint) => hint.Value);
        var cause = origins.Find(finding.Origin) ?? model.Locations[0];
        var shown = origins.Within(model, cause);
        if (shown == cause)
            return Diagnostic.Create(descriptor, cause, properties, finding.Message);

        var line = cause.GetMappedLineSpan();
        var message = $"In {Path.GetFileName(line.Path)}, line {line.StartLinePosition.Line + 1}: {finding.Message}";
        return Diagnostic.Create(descriptor, shown, [cause], properties, message);
    }
}
