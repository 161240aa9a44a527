using Biconvex.Dsl.Generators.Tests.Manual;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Tests;

/// <summary>
/// The runtime's folders are layers. Public names cut across its namespaces, so each name is resolved.
/// </summary>
public class RuntimeLayerTests
{
    private static readonly string[] Layers =
        [
            "Modeling", "LinearAlgebra", "Cones", "Atoms", "Evaluation", "Optimality", "Methods", "Certification",
            "Saving", "Solving",
        ];

    [Fact]
    public void ALayerUsesOnlyThoseBeforeIt()
    {
        var trees = ReadFiles();
        Assert.Equal(Layers.Order(), trees.Select(FolderOf).Distinct().Order());

        var usings = CSharpSyntaxTree.ParseText(
            "global using System; global using System.Collections.Generic; global using System.Linq;");
        var references = Harness.References.Where(
            reference => !reference.Display!.Contains("Biconvex.Dsl.dll", StringComparison.Ordinal));
        var compilation = CSharpCompilation.Create(
            "Runtime", [usings, .. trees], references, new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));
        var faults =
            from tree in trees.AsParallel()
            let model = compilation.GetSemanticModel(tree)
            from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            let symbol = model.GetSymbolInfo(name).Symbol
            where symbol is not (null or INamespaceSymbol) && symbol.Locations.Any(location => location.IsInSource)
            where symbol.Locations.Min(location => LayerOf(location.SourceTree!)) > LayerOf(tree)
            select $"{tree.FilePath} uses {symbol}";
        Assert.Empty(faults.Distinct());
    }

    private static string FolderOf(SyntaxTree tree) => tree.FilePath.Split('/')[0];

    private static int LayerOf(SyntaxTree tree) => Array.IndexOf(Layers, FolderOf(tree));

    private static List<SyntaxTree> ReadFiles()
    {
        var folder = Path.Combine(Page.Root, "src", "Biconvex.Dsl");
        var trees =
            from file in Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
            select CSharpSyntaxTree.ParseText(
                File.ReadAllText(file), path: Path.GetRelativePath(folder, file).Replace('\\', '/'));
        return [.. trees.Where(tree => FolderOf(tree) is not ("bin" or "obj"))];
    }
}
