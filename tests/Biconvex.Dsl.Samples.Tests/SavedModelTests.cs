using System.Globalization;
using Biconvex.Dsl.Samples.Shell;

namespace Biconvex.Dsl.Samples.Tests;

/// <summary>Using a model that an earlier run saved. The files in <c>Files</c> have version 1 of the format.</summary>
public sealed class SavedModelTests : IDisposable
{
    private static readonly string VersionOne = Path.Combine(AppContext.BaseDirectory, "Files");

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    /// <summary>
    /// Even users like even items, and odd users odd ones. User −7 has not rated items 3, 8, 13 and 18.
    /// </summary>
    [Fact]
    public void RecommendsUnratedItemsOfTheUsersTaste()
    {
        var rows = from user in Enumerable.Range(0, 20)
                   from item in Enumerable.Range(0, 20)
                   where (user + item) % 5 != 0
                   select $"{-user},{item:D3},{(user % 2 == item % 2 ? 5 : 1)}";
        sandbox.Solve("ratings.png", "ratings", sandbox.Write("in.csv", string.Join('\n', rows)), "--rank", "1");

        foreach (var folder in new[] { sandbox.PathOf(""), VersionOne })
        {
            var lines = sandbox.Run("recommend", folder, "--user", "-7")
                .Output.Split('\n', StringSplitOptions.TrimEntries);
            Assert.Equal(("\"item\",\"predicted\"", 6), (lines[0], lines.Length));
            Assert.Equal(["\"003\"", "\"013\""], lines[1..3].Select(line => line.Split(',')[0]).Order());
            Assert.Equal([5, 5, 1, 1], lines[1..5].Select(line => Math.Round(Number(line.Split(',')[1]))));
        }
    }

    /// <summary>The second ends in a character that .NET refuses to normalise.</summary>
    [Theory]
    [InlineData("nobody")]
    [InlineData("nobody\uFFFE")]
    public void AnUnknownUserIsNamed(string user)
    {
        var outcome = sandbox.Run("recommend", VersionOne, "--user", user);

        Assert.Equal((ExitCode.BadInput, ""), (outcome.Code, outcome.Output));
        Assert.Contains($"no user \"{user}\"", outcome.Error);
    }

    /// <summary>
    /// The one part is (0.25, 0.5, 1), and the new row is 8 times that, with its columns in another order.
    /// </summary>
    [Fact]
    public void SavedPartsWeighNewRows()
    {
        sandbox.Solve("factorise.png", "factorise", sandbox.Write("old.csv", "a,b,c\n1,2,4\n3,6,12\n"), "--rank", "1");

        foreach (var folder in new[] { sandbox.PathOf(""), VersionOne })
        {
            sandbox.Solve("factorise.png", "factorise", sandbox.Write("new.csv", "c,a,b\n8,2,4\n"), "--parts", folder);
            Assert.Equal(8, Number(File.ReadAllLines(sandbox.PathOf("W.csv"))[1]), tolerance: 1e-4);
        }
    }

    [Theory]
    [InlineData("a,b,d\n8,2,4\n", "no column \"d\"")]
    [InlineData("a,b\n8,2\n", "lacks the saved parts' column \"c\"")]
    [InlineData("8,2\n", "has 2 columns of numbers, and the saved parts have 3")]
    public void NewRowsMustHaveTheSavedColumns(string text, string message) =>
        Assert.Contains(message, sandbox.Run("factorise", sandbox.Write("new.csv", text), "--parts", VersionOne).Error);

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
}
