using System.Text;
using Biconvex.Dsl.Samples.Shell;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Tests;

public sealed class CommandLineTests : IDisposable
{
    // Each row is a sum of multiples of (1, 2, 0) and (0, 1, 3).
    private const string RankTwo = "1,2,0\n0,1,3\n2,5,3\n3,6.5,1.5\n";

    private const string Names =
        "paper factorise ratings recommend cluster dictionary deconvolve pool control feedback";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void EverySampleHasHelp()
    {
        foreach (var name in Names.Split(' '))
        {
            var outcome = sandbox.Run(name, "--help");
            Assert.Equal(ExitCode.Solved, outcome.Code);
            Assert.Matches($@"Usage:\s+biconvex {name} ", outcome.Output);
        }
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public void TheFactorsMultiplyToTheTable(string encoding)
    {
        var input = sandbox.Write(
            "in.csv",
            RankTwo.Replace(',', ';').Replace('.', ',').Replace("\n", "\r\n"),
            Encoding.GetEncoding(encoding));

        sandbox.Solve("factorise.png", "factorise", input, "--rank", "2");

        sandbox.Write("clean.csv", RankTwo);
        Assert.InRange(
            (sandbox.ReadMatrix("W.csv") * sandbox.ReadMatrix("H.csv") - sandbox.ReadMatrix("clean.csv"))
                .FrobeniusNorm(),
            0,
            1e-3);
    }

    [Fact]
    public void ADashReadsStandardInput()
    {
        sandbox.Input = RankTwo;

        Assert.Contains("4 by 3", sandbox.Solve("factorise.png", "factorise", "-", "--rank", "1").Output);
    }

    [Fact]
    public void ACodePageIsRefusedUntilItIsNamed()
    {
        var input = sandbox.Write("in.csv", "name,a,b\nx,1,2\nZoë,2,4\n", Encoding.Latin1);

        Assert.StartsWith(
            "error: in.csv: row 3 is not valid utf-8", sandbox.Run("factorise", input, "--rank", "1").Error);
        sandbox.Solve("factorise.png", "factorise", input, "--rank", "1", "--encoding", "windows-1252");
        Assert.StartsWith("\"Zoë\",", File.ReadAllLines(sandbox.PathOf("W.csv"))[2]);
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("@SUM(A1)", "'@SUM(A1)")]
    [InlineData("-x", "'-x")]
    [InlineData("-1+2", "'-1+2")]
    [InlineData("-269", "-269")]
    [InlineData("007", "007")]
    [InlineData("MARCH1", "MARCH1")]
    [InlineData("a;=1", "a;=1")]
    [InlineData("Marcel", "Marcel")]
    public void OnlyAFormulaIsGuarded(string label, string written)
    {
        CsvOutput.Write(sandbox.PathOf("labels.csv"), [label], [([label], [-1.5])]);

        Assert.Equal([$"\"{written}\"", $"\"{written}\",-1.5"], File.ReadAllLines(sandbox.PathOf("labels.csv")));
    }

    [Theory]
    [InlineData("factorise", "W.csv")]
    [InlineData("factorise", "H.csv")]
    [InlineData("ratings", "predictions.csv")]
    public void TheInputIsNeverOverwritten(string command, string name)
    {
        var outcome = sandbox.Run(command, sandbox.Write(name, RankTwo), "--rank", "2");

        Assert.Equal(ExitCode.BadInput, outcome.Code);
        Assert.Contains("would overwrite the input", outcome.Error);
        Assert.Equal(RankTwo, File.ReadAllText(sandbox.PathOf(name)));
    }

    [Theory]
    [InlineData("factorise missing.csv --rank 2", "missing.csv: there is no such file")]
    [InlineData("factorise FILE", "--rank")]
    [InlineData("factorise FILE --rank 0", "--rank takes a whole number from 1")]
    [InlineData("factorise FILE --rank 4", "it can be at most 3")]
    [InlineData("factorise FILE --rank 2 --encoding klingon", "no encoding called 'klingon'")]
    [InlineData("ratings FILE --columns 1,2", "--columns takes three")]
    [InlineData("ratings FILE --columns 1,2,9", "there is no column \"9\"")]
    [InlineData("factorise FILE --parts nowhere", "Give the folder that factorise --out wrote to")]
    [InlineData("recommend FILE --user 1", "is damaged, or was not saved by ratings")]
    [InlineData("feedback --rate NaN", "--rate takes a number from")]
    public void BadInputGetsAMessageAndAnExitCode(string line, string message)
    {
        var input = sandbox.Write("in.csv", RankTwo);

        var outcome = sandbox.Run([.. line.Split(' ').Select(word => word == "FILE" ? input : word)]);

        Assert.Equal(ExitCode.BadInput, outcome.Code);
        Assert.Contains(message, outcome.Error);
    }

    [Theory]
    [InlineData("factorise")]
    [InlineData("ratings")]
    [InlineData("pool")]
    [InlineData("control")]
    public void AnInterruptedRunStillSavesItsPoint(string command)
    {
        sandbox.IsInterrupted = true;

        Assert.Equal(ExitCode.Interrupted, sandbox.Run(command).Code);
        Assert.True(File.Exists(sandbox.PathOf($"{command}.png")));
    }

    [Fact]
    public void RedirectedProgressIsAPlainLineASecondOnStandardError()
    {
        var output = new StringWriter { NewLine = "\n" };
        var display =
            new ProgressDisplay(new(TextWriter.Null, output, Live: null, CancellationToken.None), steps: 1, bar: null);

        for (var sweep = 1; sweep <= 5; sweep++)
            display.Report(
                new() { Sweep = sweep, Objective = 10 - sweep, Elapsed = TimeSpan.FromSeconds(sweep / 2.0) });

        Assert.Equal("      1 s  sweep 2, objective 8\n      2 s  sweep 4, objective 6\n", output.ToString());
    }
}
