using Microsoft.CodeAnalysis.Completion;
using Microsoft.CodeAnalysis.QuickInfo;

namespace Biconvex.Dsl.Generators.Tests.Editor;

public sealed class IntelliSenseTests
{
    private const string Use =
        "static class Use { static void Run(Fit model) { model.Solve(); var slope = model.Gradient().X; } }";

    [Theory]
    [InlineData("X * X * Y")]
    [InlineData("X * X * -Y")]
    [InlineData("X * X * ")]
    public async Task CompletionOffersTheGeneratedMembersEvenOfABrokenModel(string cost)
    {
        using var editor = new EditorSession(Use, Model(cost));
        Assert.Superset(
            new HashSet<string> { "Solve", "Gradient", "Certify", "Analyze" }, await CompleteAsync(editor, "Solve"));
        Assert.Superset(new HashSet<string> { "X", "Y" }, await CompleteAsync(editor, "X;"));
    }

    [Fact]
    public async Task CompletionOffersNothingThatOnlyGeneratedCodeNeeds()
    {
        using var editor = new EditorSession(Use, Model("X * X * Y"));
        Assert.DoesNotContain(
            await CompleteAsync(editor, "Solve"), name => name.StartsWith("Bcx", StringComparison.Ordinal));
    }

    [Fact]
    public async Task HoveringOverSolveShowsTheModelAndItsBlocks()
    {
        using var editor = new EditorSession(Use, Model("X * X * Y"));
        var hover = await QuickInfoService.GetService(editor.Document)!
            .GetQuickInfoAsync(editor.Document, Use.IndexOf("Solve", StringComparison.Ordinal));
        var text = string.Concat(hover!.Sections.Select(section => section.Text)).Replace('\u00A0', ' ');
        Assert.All(
            ["minimise Cost: X²·Y (convex in block 1; affine in block 2)", "block 1: X", "block 2: Y ≥ 0"],
            line => Assert.Contains(line, text));
    }

    [Fact]
    public async Task ARefusedModelGetsOneErrorAndNoneWhereItIsUsed()
    {
        using var editor = new EditorSession(Use, Model("Y - X * X"));
        var error = Assert.Single(await editor.ErrorsAsync());
        Assert.Equal(("BCX030", "File1.cs"), (error.Id, error.Location.SourceTree!.FilePath));
    }

    private static string Model(string cost) => $$"""
        [BiconvexModel]
        partial class Fit
        {
            [Variable(Block = 1)] public double X;
            [Variable(Block = 2, Lower = 0)] public double Y;
            [Minimize] public double Cost() => {{cost}};
        }
        """;

    private static async Task<HashSet<string>> CompleteAsync(EditorSession editor, string before)
    {
        var list = await CompletionService.GetService(editor.Document)!
            .GetCompletionsAsync(editor.Document, Use.IndexOf(before, StringComparison.Ordinal));
        return [.. list.ItemsList.Select(item => item.DisplayText)];
    }
}
