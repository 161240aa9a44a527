using System.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>An exception in data code names the user's own line, as it would if their method had been called.</summary>
public class LineMappingTests
{
    /// <summary>Each read of data throws if <c>Faulty</c> is the number of the line that it stands on.</summary>
    private const string Source = """
        [BiconvexModel]
        public partial class Model
        {
            public int Faulty;
            [Variable] public double X;
            [Minimize] public double Cost()
            {
                var scale = Read(8);
                var cost = scale * Square(X - Read(9));
                for (var i = 0; i < Read(10); i++)
                {
                    if (Read(12) > 0)
                        cost += Math.Abs(X - Read(13));
                }
                foreach (var item in Items(15))
                    cost += Helper(item);
                return cost + X * Read(17);
            }
            double Helper(double item)
            {
                var target = item + Read(21);
                return Square(X - target);
            }
            [Constraint] public bool Rows() =>
                X <= Read(25)
                && 2 * X >= -Read(26);
            double Read(int line) => line == Faulty ? throw new FormatException() : 1;
            IEnumerable<double> Items(int line) { yield return 1; yield return Read(line); }
        }
        """;

    private static readonly int[] Lines = [8, 9, 10, 12, 13, 15, 17, 21, 25, 26];

    [Fact]
    public void AStackTraceLandsOnTheUsersLine()
    {
        var assembly = Harness.Load(Harness.Compile(Source), withSymbols: true);
        foreach (var line in Lines)
        {
            var model = assembly.New("Model");
            model.Faulty = line;
            FormatException fault = Assert.Throws<FormatException>(() => model.Solve());
            var frame = new StackTrace(fault, fNeedFileInfo: true).GetFrames()
                .First(frame => frame.GetMethod()!.Name.Contains("BcxBind", StringComparison.Ordinal));
            Assert.Equal(("Source0.cs", line), (Path.GetFileName(frame.GetFileName()), frame.GetFileLineNumber()));
        }
    }

    [Fact]
    public void MovingCodeMovesTheDirectivesAndProvesNothingAgain()
    {
        var before = Harness.Compile(Source);
        var moved = CSharpSyntaxTree.ParseText(new string('\n', 100) + Source, path: "Source0.cs");
        var after = before.ReplaceSyntaxTree(before.SyntaxTrees.Last(), moved);
        var result = Harness.Driver().RunGenerators(before).RunGenerators(after).GetRunResult().Results[0];

        var step = Assert.Single(result.TrackedSteps[nameof(Stages.Generate)]);
        Assert.Equal(IncrementalStepRunReason.Cached, Assert.Single(step.Outputs).Reason);
        Assert.Contains("#line 108 \"Source0.cs\"", Assert.Single(result.GeneratedSources).SourceText.ToString());
    }

    [Theory, InlineData(""), InlineData("a \"quoted\" folder/Model.cs")]
    public void APathThatNoDirectiveCanNameIsLeftOut(string path)
    {
        var compilation = Harness.Compile().AddSyntaxTrees(CSharpSyntaxTree.ParseText(Source, path: path));
        Assert.Empty(Harness.Diagnose(compilation));
    }
}
