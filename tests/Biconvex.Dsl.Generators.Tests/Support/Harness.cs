using System.Collections.Immutable;
using System.Reflection;
using System.Runtime.Loader;
using System.Text;
using Basic.Reference.Assemblies;
using Biconvex.Dsl.Generators.Reading;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Emit;

namespace Biconvex.Dsl.Generators.Tests;

/// <summary>Compiles source as a user's project would, with the generator, the analyzer and the usual usings.</summary>
internal static class Harness
{
    public const string Usings = """
        global using System;
        global using System.Collections.Generic;
        global using System.Linq;
        global using Biconvex.Dsl;
        global using MathNet.Numerics.LinearAlgebra;
        global using static Biconvex.Dsl.Atoms;
        """;

    public static readonly ImmutableArray<MetadataReference> References =
    [
        .. Net100.References.All,
        MetadataReference.CreateFromFile(typeof(BiconvexModelAttribute).Assembly.Location),
        MetadataReference.CreateFromFile(typeof(MathNet.Numerics.Control).Assembly.Location),
    ];

    /// <summary>Shared, so that the references are read once.</summary>
    private static readonly CSharpCompilation Empty = CSharpCompilation.Create(
        "Models",
        [CSharpSyntaxTree.ParseText(Usings, path: "Usings.cs", encoding: Encoding.UTF8)],
        References,
        new(OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable));

    /// <summary>The sources alone, each as a file, before the generator has run.</summary>
    public static Compilation Compile(params string[] sources) =>
        Empty.AddSyntaxTrees(sources.Select(
            (source, i) => CSharpSyntaxTree.ParseText(source, path: $"Source{i}.cs", encoding: Encoding.UTF8)));

    public static GeneratorDriver Driver() =>
        CSharpGeneratorDriver.Create(
            [new ModelGenerator().AsSourceGenerator()],
            driverOptions: new(IncrementalGeneratorOutputKind.None, trackIncrementalGeneratorSteps: true));

    /// <summary>The IR and the reader's findings for the first model.</summary>
    public static ModelReading Read(params string[] sources)
    {
        var compilation = Compile(sources);
        var model = compilation.GetSymbolsWithName(_ => true, SymbolFilter.Type)
            .OfType<INamedTypeSymbol>()
            .First(type => type.IsModel());
        return ModelReader.Read(model, compilation, new(), CancellationToken.None);
    }

    /// <summary>All generated files, joined.</summary>
    public static string Generate(params string[] sources) =>
        string.Concat(
            Driver().RunGenerators(Compile(sources)).GetRunResult().GeneratedTrees.Select(tree => tree.ToString()));

    /// <summary>
    /// Every BCX diagnostic, and the compiler's errors in the sources and in generated code, in source order.
    /// </summary>
    public static List<Diagnostic> Diagnose(params string[] sources) => Diagnose(Compile(sources));

    public static List<Diagnostic> Diagnose(Compilation compilation)
    {
        Driver().RunGeneratorsAndUpdateCompilation(compilation, out var whole, out var fromGenerator);
        var all = whole.WithAnalyzers([new ModelAnalyzer()]).GetAllDiagnosticsAsync().GetAwaiter().GetResult();
        return
        [
            .. fromGenerator.Concat(all.Where(diagnostic =>
                diagnostic.Severity == DiagnosticSeverity.Error
                || !diagnostic.Id.StartsWith("CS", StringComparison.Ordinal)))
                .OrderBy(diagnostic => diagnostic.Location.SourceSpan.Start),
        ];
    }

    /// <summary>The source that a diagnostic points at.</summary>
    public static string Text(this Diagnostic diagnostic) =>
        diagnostic.Location.SourceTree?.GetText().ToString(diagnostic.Location.SourceSpan) ?? "";

    /// <summary>
    /// Builds and loads the sources. The analyzer does not run, so a refused model loads and its members throw.
    /// </summary>
    public static Assembly Load(params string[] sources) => Load(Compile(sources));

    /// <param name="compilation">The sources.</param>
    /// <param name="withSymbols">Whether stack traces name files and lines.</param>
    public static Assembly Load(Compilation compilation, bool withSymbols = false)
    {
        Driver().RunGeneratorsAndUpdateCompilation(compilation, out var whole, out var fromGenerator);
        using var image = new MemoryStream();
        var options = withSymbols ? new EmitOptions(debugInformationFormat: DebugInformationFormat.Embedded) : null;
        var errors = fromGenerator.Concat(whole.Emit(image, options: options).Diagnostics)
            .Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error)
            .ToList();
        Assert.True(errors.Count == 0, string.Join("\n", errors.Select(error => $"{error}\n    {LineOf(error)}")));
        image.Position = 0;
        return new AssemblyLoadContext(null, isCollectible: true).LoadFromStream(image);
    }

    /// <summary>A new instance of a public class, by its full name.</summary>
    public static dynamic New(this Assembly assembly, string type, params object[] arguments) =>
        Activator.CreateInstance(assembly.GetType(type, throwOnError: true)!, arguments)!;

    private static string? LineOf(Diagnostic error) =>
        error.Location.SourceTree?.GetText().Lines
            .GetLineFromPosition(error.Location.SourceSpan.Start)
            .ToString()
            .Trim();
}
