using System.Globalization;
using System.Text.RegularExpressions;
using Biconvex.Dsl.Generators.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Biconvex.Dsl.Generators.Tests.Manual;

/// <summary>
/// Holds the manual to its word. A block of C# must compile by itself and without a warning of ours, unless its fence
/// says <c>csharp excerpt</c>, or <c>csharp error BCX0NN</c> for one that must get that diagnostic.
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

    public static TheoryData<string> Pages => [.. Page.Names];

    [Theory]
    [MemberData(nameof(Pages))]
    public void CodeCompilesOrIsRefusedAsItsFenceSays(string page) =>
        Assert.All(new Page(page).Blocks.Where(block => block.Tag != "excerpt"), block =>
        {
            Assert.Matches(@"^(error BCX\d{3})?$", block.Tag);
            var diagnostics = Harness.Diagnose(Compile(block.Code));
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
            .SelectMany(
                name => new Page(name).Blocks.Where(block => block.Tag.StartsWith("error", StringComparison.Ordinal)))
            .SelectMany(block => Harness.Diagnose(Compile(block.Code)))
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

    [Fact]
    public void TheReadmeListsEveryPage() =>
        Assert.Empty(Page.Names.Where(name => Path.GetDirectoryName(name) == "docs")
            .Except(new Page("README.md").RelativeLinks));

    [Fact]
    public void TheTutorialPrintsWhatItsCommentsSay()
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        foreach (var (_, _, code) in new Page("docs/tutorial.md").Blocks.Where(block => block.Tag == ""))
        {
            var program = Harness.Load(Compile(code, RecordingConsole));
            program.EntryPoint!.Invoke(null, [Array.Empty<string>()]);

            var printed = (List<string>)program.GetType("Console")!.GetProperty("Lines")!.GetValue(null)!;
            var promised =
                Regex.Matches(code, @"Console\.WriteLine.*; +// (.*)").Select(match => match.Groups[1].Value).ToList();
            Assert.NotEmpty(promised);
            Assert.Equal(promised, printed.TakeLast(promised.Count));
        }
    }

    private static Compilation Compile(params string[] sources)
    {
        // A console project's implicit usings go beyond those of the harness.
        var compilation = Harness.Compile(
            [
                .. sources,
                "global using System.IO; global using System.Threading; global using System.Threading.Tasks;",
            ]);
        var hasStatements =
            compilation.SyntaxTrees.Any(tree => tree.GetRoot().ChildNodes().OfType<GlobalStatementSyntax>().Any());
        return hasStatements
            ? compilation.WithOptions(compilation.Options.WithOutputKind(OutputKind.ConsoleApplication))
            : compilation;
    }
}
