using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Biconvex.Dsl.Mutation;

/// <summary>Compiles a project as its own build did, with mutants in some of its files.</summary>
internal static class MutatedBuild
{
    /// <param name="project">The project's folder.</param>
    /// <param name="pattern">Matches the paths of the files to mutate.</param>
    /// <param name="work">Holds the compiler's arguments and the generated files, and takes the assembly.</param>
    public static List<Mutant> Write(string project, string pattern, string work)
    {
        using var printed = JsonDocument.Parse(File.ReadAllText(Path.Combine(work, "arguments.json")));
        var lines = printed.RootElement.GetProperty("Items").GetProperty("CscCommandLineArgs").EnumerateArray();
        var arguments = CSharpCommandLineParser.Default.Parse(
            lines.Select(line => line.GetProperty("Identity").GetString()!), Path.GetFullPath(project), null);
        string[] files =
        [
            .. arguments.SourceFiles.Select(file => file.Path),
            .. Directory.EnumerateFiles(Path.Combine(work, "generated"), "*.cs", SearchOption.AllDirectories),
            Path.Combine(AppContext.BaseDirectory, "Switches.cs"),
        ];
        var original = CSharpCompilation.Create(
            arguments.CompilationName,
            files.Select(file => CSharpSyntaxTree.ParseText(File.ReadAllText(file), arguments.ParseOptions, file)),
            arguments.MetadataReferences.Select(reference => MetadataReference.CreateFromFile(reference.Reference)),
            arguments.CompilationOptions);

        List<Mutant> mutants = [];
        var mutated = original;
        foreach (var tree in original.SyntaxTrees.Where(tree => Regex.IsMatch(tree.FilePath, pattern)))
        {
            var root = new Mutator(original.GetSemanticModel(tree), mutants).Visit(tree.GetRoot())!;
            mutated = mutated.ReplaceSyntaxTree(tree, tree.WithRootAndOptions(root, tree.Options));
        }

        using var image = File.Create(Path.Combine(work, arguments.OutputFileName!));
        var errors =
            mutated.Emit(image).Diagnostics.Where(error => error.Severity == DiagnosticSeverity.Error).ToList();
        return errors.Count == 0 ? mutants : throw new InvalidOperationException(string.Join('\n', errors));
    }
}
