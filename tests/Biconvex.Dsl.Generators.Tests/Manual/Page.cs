using Markdig;
using Markdig.Extensions.AutoIdentifiers;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace Biconvex.Dsl.Generators.Tests.Manual;

/// <summary>A Markdown file, named by its path from the root of the repository.</summary>
internal sealed class Page(string name)
{
    private static readonly MarkdownPipeline AsOnGitHub =
        new MarkdownPipelineBuilder().UsePipeTables().UseAutoIdentifiers(AutoIdentifierOptions.GitHub).Build();

    private readonly MarkdownDocument document = Markdown.Parse(File.ReadAllText(Path.Combine(Root, name)), AsOnGitHub);

    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    /// <summary>The README, the guide for contributors, and every page under docs.</summary>
    public static IEnumerable<string> Names =>
        Directory.EnumerateFiles(Path.Combine(Root, "docs"), "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Root, path).Replace('\\', '/'))
            .Order(StringComparer.Ordinal)
            .Concat(["README.md", "CONTRIBUTING.md"]);

    /// <summary>The blocks of C#, each with whatever follows the language on its fence.</summary>
    public IEnumerable<(int Line, string Tag, string Code)> Blocks => document.Descendants<FencedCodeBlock>()
        .Where(block => block.Info is "csharp" or "cs" or "c#")
        .Select(block => (block.Line + 1, block.Arguments ?? "", block.Lines.ToString()));

    public IEnumerable<string> RelativeLinks =>
        document.Descendants<LinkInline>().Select(link => link.Url ?? "").Where(url => !url.Contains(':'));

    public IEnumerable<string?> Anchors =>
        document.Descendants<HeadingBlock>().Select(heading => heading.GetAttributes().Id);

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Biconvex.Dsl.sln")) ? folder.FullName : FindRoot(folder.Parent!);
}
