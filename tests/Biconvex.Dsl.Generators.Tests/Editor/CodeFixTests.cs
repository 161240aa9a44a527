namespace Biconvex.Dsl.Generators.Tests.Editor;

/// <summary>In a source, «old|new» is the text that the fix must change.</summary>
public sealed class CodeFixTests
{
    private const string X = "[Variable(Block = 1)] public double X;";
    private const string V = "[Variable] public Vector<double> V = Vector<double>.Build.Dense(2);";
    private const string Cost = "[Minimize] public double Cost() => X * X * Y;";

    [Theory]
    [InlineData($"[BiconvexModel] public sealed «|partial »class Fit {{ {X} [Minimize] double Cost => X; }}")]
    [InlineData(
        $"«|partial »record struct Outer {{ [BiconvexModel] partial record Fit {{ {X} [Minimize] double Cost => X; "
        + $"}} }}")]
    [InlineData($"[BiconvexModel] partial class Fit {{ {X} [Constraint] bool Row => X >= 0 && X «<|<=» 1; }}")]
    [InlineData($"[BiconvexModel] partial class Fit {{ {X} [Constraint] bool Row => (X «>|>=» 1); }}")]
    [InlineData(
        $"[BiconvexModel] partial class Fit {{ {V} [Constraint] bool Row => «V == 2 * V|Atoms.Equal(V, 2 * V)»; }}")]
    [InlineData(
        $"using static Biconvex.Dsl.Atoms; [BiconvexModel] partial class Fit {{ {V} [Constraint] bool Row => «V == "
        + $"-V|Equal(V, -V)»; }}")]
    [InlineData(
        $"[BiconvexModel] partial class Fit {{ {X} [Variable(Block = 2«|, Lower = 0»)] public double Y; {Cost} }}")]
    [InlineData(
        $"[BiconvexModel] partial class Fit {{ {X} [Variable«|(Lower = 0)»] public double Y {{ get; set; }} {Cost} }}")]
    [InlineData(
        $"[BiconvexModel] partial class Fit {{ {X} [Variable(Lower = «-1|0», Upper = 4)] public double Y; {Cost} }}")]
    [InlineData(
        $"[BiconvexModel] partial class Fit {{ {X} [Variable(«|Upper = 0»)] public double Y; "
        + $"[Maximize] double Gain => X * X * Y; }}")]
    [InlineData($$"""
        [BiconvexModel] partial class Fit
        {
            {{X}}
            [Variable(Block = 2)] public double A«, Y = 1, B|;
            [Variable(Block = 2, Lower = 0)] public double Y = 1;
            [Variable(Block = 2)] public double B»;
            {{Cost}}
        }
        """)]
    public async Task MendsTheError(string marked)
    {
        var parts = marked.Split('«', '|', '»');
        using var editor = new EditorSession(parts[0] + parts[1] + parts[3]);
        Assert.Equal(parts[0] + parts[2] + parts[3], await editor.MendAsync());
    }

    [Theory]
    [InlineData("Solve", "class Fit { «[Part] »public Tank tank = new();")]
    [InlineData("Keep", "class Fit { «[Part(Hold = true)] »Tank tank { get; } = new();")]
    [InlineData("Solve", "class Fit(Tank tank) { «[Part] private Tank TankPart => tank; »")]
    [InlineData("Keep", "record Fit(«[property: Part(Hold = true)] »Tank tank) {")]
    public async Task MarksAPart(string title, string start)
    {
        var parts = $"[BiconvexModel] partial {start}{X} [Minimize] double Cost => X + tank.X; }}".Split('«', '»');
        using var editor = new EditorSession(
            parts[0] + parts[2], $"[BiconvexModel] partial class Tank {{ {X} [Minimize] double Cost => X; }}");
        Assert.Equal(string.Concat(parts), await editor.MendAsync("BCX036", title));
    }

    [Fact]
    public async Task AddsABoundInAnotherFile()
    {
        using var editor = new EditorSession(
            "partial class Fit { [Variable(Block = 2)] public double Y; }",
            $"[BiconvexModel] partial class Fit {{ {X} [Minimize] double Cost => Terms.Weighted(X, Y); }}",
            "static class Terms { public static double Weighted(double x, double weight) => weight * x * x; }");
        Assert.Equal(
            "partial class Fit { [Variable(Block = 2, Lower = 0)] public double Y; }", await editor.MendAsync());
    }

    [Fact]
    public async Task OffersNoBoundThatWouldNotHelp()
    {
        using var editor = new EditorSession(
            $"[BiconvexModel] partial class Fit {{ {X} [Variable(Block = 2)] public double Y; "
            + $"[Minimize] double Cost => (Y - 1) * X * X; }}");
        Assert.Empty(await editor.FixesAsync(Assert.Single(await editor.ErrorsAsync())));
    }
}
