using System.Globalization;
using System.Text.Json.SourceGeneration;
using System.Text.RegularExpressions;
using Biconvex.Dsl.Generators.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Tests.Manual;

/// <summary>
/// Holds the manual to its word. A block of C# must compile by itself and without a warning of ours, unless its fence
/// says <c>csharp error BCX0NN</c>: then it must get that diagnostic.
/// </summary>
public class ManualTests
{
    // Declared in the global namespace, this hides System.Console, which other tests share.
    private const string RecordingConsole = """
        public static class Console
        {
            public static List<string> Lines { get; } = [];

            public static void WriteLine(object line) => Lines.Add($"{line}");
        }
        """;

    private static readonly Regex Promise = new(@"Console\.WriteLine.*; +// (.*)");

    public static TheoryData<string> Pages => [.. Page.Names];

    /// <summary>The README's comments explain and do not quote. <c>tests/installation/run</c> runs its code.</summary>
    public static TheoryData<string> PagesWithPromises =>
        [.. Page.Names.Except(["README.md"]).Where(name => new Page(name).Blocks.Any(b => Promise.IsMatch(b.Code)))];

    [Theory]
    [MemberData(nameof(Pages))]
    public void CodeCompilesOrIsRefusedAsItsFenceSays(string page) =>
        Assert.All(new Page(page).Blocks, block =>
        {
            Assert.Matches(@"^(error BCX\d{3})?$", block.Tag);
            var diagnostics = Harness.Diagnose(Compile(page, block.Code));
            string[] expected = block.Tag == "" ? [] : [block.Tag["error ".Length..]];
            Assert.True(
                diagnostics.Select(diagnostic => diagnostic.Id).Distinct().SequenceEqual(expected),
                $"{page}, line {block.Line}: expected [{string.Concat(expected)}], "
                + $"got [{string.Join("\n", diagnostics)}]");
        });

    [Theory]
    [MemberData(nameof(Pages))]
    public void RelativeLinksResolve(string page) => Assert.All(new Page(page).RelativeLinks, link =>
    {
        var parts = link.Split('#');
        var target = parts[0] == ""
            ? page
            : Path.Combine(Path.GetDirectoryName(page)!, Uri.UnescapeDataString(parts[0]));
        Assert.True(Path.Exists(Path.Combine(Page.Root, target)), $"{page} links to {link}, which does not exist.");
        if (parts is [_, var anchor] && target.EndsWith(".md", StringComparison.Ordinal))
            Assert.Contains(anchor, new Page(target).Anchors);
    });

    [Fact]
    public Task EveryDiagnosticHasAnExampleWhoseMessageIsPinned()
    {
        var diagnostics = Page.Names.Where(name => name.StartsWith("docs/diagnostics/BCX", StringComparison.Ordinal))
            .SelectMany(name => new Page(name).Blocks.Where(block => block.Tag != "")
                .SelectMany(block => Harness.Diagnose(Compile(name, block.Code))))
            .Select(diagnostic =>
                (diagnostic.Id, At: diagnostic.Text(), Message: diagnostic.GetMessage(CultureInfo.InvariantCulture)))
            .ToList();

        // No source is known to make the generator itself fail.
        var failure = Failure.Of(new InvalidOperationException("The cause."), new(-1, "Model"));
        diagnostics.Add((failure.Id, failure.Origin.Text, failure.Message));
        Assert.Equal(
            Catalogue.All.Select(descriptor => descriptor.Id).Order(),
            diagnostics.Select(found => found.Id).Distinct().Order());
        return Verify(string.Join("\n\n", diagnostics.Select(found => $"{found.Id} at {found.At}\n{found.Message}")));
    }

    [Fact]
    public void HelpLinksAreAbsoluteOrAbsent()
    {
        Assert.Null(Catalogue.HelpLink("", "BCX001"));
        Assert.Equal(
            "https://example.org/v1/docs/diagnostics/BCX001.md",
            Catalogue.HelpLink("https://example.org/v1/", "BCX001"));
    }

    [Theory]
    [InlineData("README.md", "docs")]
    [InlineData("CONTRIBUTING.md", "docs/internals")]
    public void AnIndexListsEveryPageOfItsFolder(string index, string folder) =>
        Assert.Empty(Page.Names.Where(name => name == $"{folder}/{Path.GetFileName(name)}")
            .Except(new Page(index).RelativeLinks));

    [Theory]
    [MemberData(nameof(PagesWithPromises))]
    public void CodePrintsWhatItsCommentsSay(string page)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        foreach (var (_, _, code) in new Page(page).Blocks.Where(block => Promise.IsMatch(block.Code)))
        {
            var program = Harness.Load(Compile(page, code, RecordingConsole));
            program.EntryPoint!.Invoke(null, [Array.Empty<string>()]);

            var printed = (List<string>)program.GetType("Console")!.GetProperty("Lines")!.GetValue(null)!;
            var promised = Promise.Matches(code).Select(match => match.Groups[1].Value).ToList();
            Assert.Equal(promised, printed.TakeLast(promised.Count));
        }
    }

    /// <summary>As a console project would, with only the packages that the page tells its reader to add.</summary>
    private static Compilation Compile(string page, params string[] sources)
    {
        var compilation = Harness.Compile(
            [
                .. sources,
                "global using System.IO; global using System.Threading; global using System.Threading.Tasks;",
            ]);
        if (compilation.SyntaxTrees.Any(tree => tree.GetRoot().ChildNodes().OfType<GlobalStatementSyntax>().Any()))
            compilation = compilation.WithOptions(compilation.Options.WithOutputKind(OutputKind.ConsoleApplication));
        return page switch
        {
            "docs/global.md" => With(compilation, "Biconvex.Dsl.Global"),
            "docs/cluster.md" => With(compilation, "Biconvex.Dsl.Orleans", "Orleans.*", "Microsoft.Extensions.*"),
            "docs/saving.md" => WithJsonContexts(compilation),
            _ => compilation,
        };
    }

    private static Compilation With(Compilation compilation, params string[] assemblies) =>
        compilation.AddReferences(assemblies
            .SelectMany(pattern => Directory.EnumerateFiles(AppContext.BaseDirectory, pattern + ".dll"))
            .Select(path => MetadataReference.CreateFromFile(path)));

    private static Compilation WithJsonContexts(Compilation compilation)
    {
        CSharpGeneratorDriver.Create(new JsonSourceGenerator())
            .RunGeneratorsAndUpdateCompilation(compilation, out var whole, out _);
        return whole;
    }
}
