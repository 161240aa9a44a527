using System.Reflection;
using Biconvex.Dsl.Generators.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Biconvex.Dsl.Generators.Tests.Editor;

/// <summary>
/// A workspace that loads the generator, the analyzer and the fixes from their assemblies, as an editor does.
/// </summary>
internal sealed class EditorSession : IDisposable
{
    private const string Usings = "global using Biconvex.Dsl; global using MathNet.Numerics.LinearAlgebra;";

    private static readonly AnalyzerFileReference Generator =
        new(typeof(Finding).Assembly.Location, new LoadedAssemblies());

    private readonly AdhocWorkspace _workspace = new();

    /// <summary>Opens files. The first is the one in view.</summary>
    public EditorSession(params string[] files)
    {
        var project = _workspace.AddProject("App", LanguageNames.CSharp)
            .WithCompilationOptions(new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary))
            .WithMetadataReferences(Harness.References)
            .AddAnalyzerReference(Generator);
        foreach (var (index, text) in files.Append(Usings).Index())
            project = project.AddDocument($"File{index}.cs", text, filePath: $"File{index}.cs").Project;
        Document = project.Documents.First();
    }

    public Document Document { get; private set; }

    /// <summary>The errors of the compiler and of the analyzer.</summary>
    public async Task<List<Diagnostic>> ErrorsAsync(string? orWarning = null)
    {
        var compilation =
            (await Document.Project.GetCompilationAsync())!.WithAnalyzers(Generator.GetAnalyzers(LanguageNames.CSharp));
        return
        [
            .. (await compilation.GetAllDiagnosticsAsync())
                .Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error || diagnostic.Id == orWarning),
        ];
    }

    public async Task<List<CodeAction>> FixesAsync(Diagnostic diagnostic)
    {
        List<CodeAction> actions = [];
        var context = new CodeFixContext(
            Document.Project.GetDocument(diagnostic.Location.SourceTree)!,
            diagnostic,
            (action, _) => actions.Add(action),
            default);
        var providers = Assembly.Load("Biconvex.Dsl.CodeFixes").GetTypes()
            .Where(type => type.IsDefined(typeof(ExportCodeFixProviderAttribute)))
            .Select(type => (CodeFixProvider)Activator.CreateInstance(type)!);
        foreach (var provider in providers.Where(provider => provider.FixableDiagnosticIds.Contains(diagnostic.Id)))
            await provider.RegisterCodeFixesAsync(context);
        return actions;
    }

    /// <summary>
    /// Applies the one fix of the one error, checks that no error is left, and gives the text in view.
    /// </summary>
    public async Task<string> MendAsync(string? warning = null, string title = "")
    {
        var actions = await FixesAsync(Assert.Single(await ErrorsAsync(warning)));
        var action = Assert.Single(actions, action => action.Title.StartsWith(title, StringComparison.Ordinal));
        var change = Assert.IsType<ApplyChangesOperation>(Assert.Single(await action.GetOperationsAsync(default)));
        Document = change.ChangedSolution.GetDocument(Document.Id)!;
        Assert.Empty(await ErrorsAsync(warning));
        return (await Document.GetTextAsync()).ToString();
    }

    public void Dispose() => _workspace.Dispose();

    private sealed class LoadedAssemblies : IAnalyzerAssemblyLoader
    {
        public void AddDependencyLocation(string fullPath)
        {
        }

        public Assembly LoadFromPath(string fullPath) => Assembly.LoadFrom(fullPath);
    }
}
