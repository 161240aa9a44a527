using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Reading;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators;

/// <summary>Adds <c>Solve</c> and its kin to each model. What is wrong with a model is reported by <see cref="ModelAnalyzer"/>.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class ModelGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var outputs = context.SyntaxProvider
            .ForAttributeWithMetadataName("Biconvex.Dsl.BiconvexModelAttribute", static (node, _) => node is TypeDeclarationSyntax, Read)
            .Where(static reading => reading is not null)
            .WithTrackingName(nameof(ModelReader))
            .Select(static (reading, cancellationToken) => Stages.Generate(reading!, cancellationToken))
            .WithTrackingName(nameof(Stages.Generate));
        context.RegisterSourceOutput(outputs, Write);
    }

    /// <summary>If the attribute is on several parts of a class, which the compiler reports, only the first counts.</summary>
    private static ModelReading? Read(GeneratorAttributeSyntaxContext context, CancellationToken cancellationToken) =>
        context.TargetSymbol is INamedTypeSymbol type && type.IsModel() && context.Attributes.Contains(type.Attribute("BiconvexModelAttribute")!)
            ? ModelReader.Read(type, context.SemanticModel.Compilation, new(), cancellationToken)
            : null;

    private static void Write(SourceProductionContext context, Output output)
    {
        if (output.Source is not null)
            context.AddSource(output.HintName, output.Source.ToText([]));
        if (output.Failure is { } failure)
            context.ReportDiagnostic(Diagnostic.Create(Catalogue.Of(failure.Id), Location.None, failure.Message));
    }
}
