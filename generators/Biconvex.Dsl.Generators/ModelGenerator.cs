using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Reading;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators;

/// <summary>
/// Adds <c>Solve</c> and its kin to each model. What is wrong with a model is reported by <see cref="ModelAnalyzer"/>.
/// </summary>
[Generator(LanguageNames.CSharp)]
public sealed class ModelGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var sources = context.SyntaxProvider
            .ForAttributeWithMetadataName(
                "Biconvex.Dsl.BiconvexModelAttribute", static (node, _) => node is TypeDeclarationSyntax, Read)
            .Where(static source => source is not null);
        var outputs = sources
            .Select(static (source, _) => source!.Reading)
            .WithTrackingName(nameof(ModelReader))
            .Select(static (reading, cancellationToken) => Stages.Generate(reading, cancellationToken))
            .WithTrackingName(nameof(Stages.Generate));

        // Line numbers join only here, so that moving code leaves the proof and the generated code cached.
        var lines = sources.Select(static (source, _) => (source!.Reading.Model.Host.HintName, source.Lines)).Collect();
        var placed = outputs.Combine(lines).Select(static (both, _) =>
            (Output: both.Left, both.Right.First(model => model.HintName == both.Left.HintName).Lines));
        context.RegisterSourceOutput(placed, static (context, file) => Write(context, file.Output, file.Lines));
    }

    /// <summary>
    /// If the attribute is on several parts of a class, which the compiler reports, only the first counts.
    /// </summary>
    private static ModelSource? Read(GeneratorAttributeSyntaxContext context, CancellationToken cancellationToken)
    {
        var origins = new Origins();
        return context.TargetSymbol is INamedTypeSymbol type
            && type.IsModel()
            && context.Attributes.Contains(type.Attribute("BiconvexModelAttribute")!)
            ? new(
                ModelReader.Read(type, context.SemanticModel.Compilation, origins, cancellationToken), origins.Lines())
            : null;
    }

    private static void Write(SourceProductionContext context, Output output, EquatableArray<SourceLine?> lines)
    {
        if (output.Source is not null)
            context.AddSource(output.HintName, output.Source.ToText(lines));
        if (output.Failure is { } failure)
            context.ReportDiagnostic(Diagnostic.Create(Catalogue.Of(failure.Id), Location.None, failure.Message));
    }

    /// <summary>A model, and the line of each location that it mentions.</summary>
    private sealed record ModelSource(ModelReading Reading, EquatableArray<SourceLine?> Lines);
}
