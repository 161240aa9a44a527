using Biconvex.Dsl.Generators.Tests.Manual;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Tests;

/// <summary>The generator's folders are layers: each is a namespace, and uses only those before it.</summary>
public class LayerTests
{
    private const string Project = "Biconvex.Dsl.Generators";

    /// <summary>The files beside the folders wire them together, and come last.</summary>
    private const string EntryPoints = "";

    private static readonly string[] Layers =
        ["Text", "Ir", "Diagnostics", "Atoms", "Reading", "Curvature", "Derivatives", "Structure", "Emit", EntryPoints];

    private static readonly List<SourceFile> Files = ReadFiles();

    [Fact]
    public void EachFolderIsALayerAndANamespace()
    {
        Assert.Equal(Layers.Order(), Files.Select(file => file.Layer).Distinct().Order());
        Assert.All(Files, file => Assert.Equal(
            $"{Project}.{file.Layer}".TrimEnd('.'),
            Assert.Single(file.Nodes.OfType<BaseNamespaceDeclarationSyntax>()).Name.ToString()));
    }

    /// <summary>
    /// A type is reached through its namespace's name, unless it is an entry point, which all can see.
    /// </summary>
    [Fact]
    public void ALayerUsesOnlyThoseBeforeIt()
    {
        var types = Files.SelectMany(file => file.Types.Select(type => (file.Layer, type))).ToHashSet();
        string? LayerOf(SyntaxNode node) => node switch
        {
            QualifiedNameSyntax name when name.Left.ToString() == Project => name.Right.ToString(),
            QualifiedNameSyntax name when types.Contains((name.Left.ToString(), name.Right.ToString())) =>
                name.Left.ToString(),
            MemberAccessExpressionSyntax { Expression: IdentifierNameSyntax left } access
                when types.Contains((left.ToString(), access.Name.ToString())) => left.ToString(),
            IdentifierNameSyntax name when types.Contains((EntryPoints, name.ToString())) => EntryPoints,
            _ => null,
        };

        var faults =
            from file in Files
            from node in file.Nodes
            where Array.IndexOf(Layers, LayerOf(node)) > Array.IndexOf(Layers, file.Layer)
                || node is UsingDirectiveSyntax { GlobalKeyword.Text: "global" }
            select $"{file.Path} uses {node}";
        Assert.Empty(faults);
    }

    [Fact]
    public void NothingAfterReadingKnowsRoslynsSymbolsOrSyntax()
    {
        var later = Layers.SkipWhile(layer => layer != "Curvature").SkipLast(1).Append("Ir").Append("Atoms");
        var faults =
            from file in Files
            where later.Contains(file.Layer)
            from directive in file.Nodes.OfType<UsingDirectiveSyntax>()
            where directive.ToString().Contains("Microsoft.CodeAnalysis", StringComparison.Ordinal)
            select file.Path;
        Assert.Empty(faults);
    }

    private static List<SourceFile> ReadFiles()
    {
        var folder = Path.Combine(Page.Root, "generators", Project);
        var files =
            from file in Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
            let path = Path.GetRelativePath(folder, file).Replace('\\', '/')
            let layer = path.Contains('/') ? path.Split('/')[0] : EntryPoints
            where layer is not ("bin" or "obj")
            let root = CSharpSyntaxTree.ParseText(File.ReadAllText(file)).GetRoot()
            select new SourceFile(path, layer, [.. root.DescendantNodes()]);
        return [.. files];
    }

    private sealed record SourceFile(string Path, string Layer, List<SyntaxNode> Nodes)
    {
        public IEnumerable<string> Types =>
            from type in Nodes.OfType<BaseTypeDeclarationSyntax>()
            where type.Parent is BaseNamespaceDeclarationSyntax
            select type.Identifier.Text;
    }
}
