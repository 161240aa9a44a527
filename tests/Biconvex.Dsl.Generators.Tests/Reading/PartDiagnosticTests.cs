namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Each case gets just the one diagnostic, at the text between « and », or with no marks none.</summary>
public class PartDiagnosticTests
{
    private const string Tank = """
        [BiconvexModel] public partial class Tank
        {
            [Variable(Block = 1)] public double Level;
            [Variable(Block = 2)] public double Valve;
            public double Height = 2;
            [Minimize] public double Cost() => Level * Level + Valve;
        }
        public sealed class Site { public Tank Tank = new(); }
        """;

    private const string X = "[Variable(Block = 1)] public double X;";
    private const string Z = "[Variable(Block = 1)] public System.Numerics.Complex Z;";

    [Theory]
    [InlineData("BCX036", "is read as data", $"(Tank «tank») {{ {X} [Minimize] double F => X + tank.Cost(); }}")]
    [InlineData(
        "BCX036",
        "[Part]",
        $"{{ {X} List<Tank> «All» {{ get; }} = []; [Minimize] double F => X + All.Sum(t => t.Level); }}")]
    [InlineData("BCX036", "of a Tank", $"(Site site) {{ {X} [Minimize] double «F» => X + site.Tank.Level; }}")]
    [InlineData(
        "BCX036",
        "Spare",
        "{ [Part] Tank Main = new(); Tank «Spare» = new(); [Minimize] double F => Main.Cost() + Spare.Level; }")]
    [InlineData("", "", $"(Tank tank) {{ {X} [Minimize] double F => X + tank.Height; }}")]
    [InlineData(
        "", "", $"(Tank tank) {{ {X} [Part(Hold = true)] Tank Held => tank; [Minimize] double F => X + tank.Level; }}")]
    [InlineData(
        "",
        "",
        "{ [Part] Pump P = new(); [Minimize] double F => P.Rate; } [BiconvexModel] partial class Pump { [Variable] "
        + "public double Rate; }")]
    [InlineData("BCX024", "a class with [BiconvexModel]", "{ [Part] Site «S» = new(); }")]
    [InlineData("BCX024", "instance", "{ [Part] static Tank «T» = new(); }")]
    [InlineData(
        "BCX031",
        "members of F multiply each other",
        "{ [Variable(Block = 1)] Matrix<double>[] F = []; [Minimize] double G => SumSquares(«F[0] * F[1]»); }")]
    [InlineData(
        "BCX031",
        "members of Tank.Level",
        "{ [Part] Tank[] T = []; [Minimize] double G => «T[0].Level * T[1].Level»; }")]
    [InlineData(
        "BCX032",
        "",
        "{ [Variable(Block = 2)] Vector<double>[] W = []; " + X
            + " [Constraint] bool One => W[0] >= 0; [Minimize] double G => «W[1][0] * X * X»; }")]
    [InlineData("BCX004", "no order", "{ [Variable(Lower = 0)] System.Numerics.Complex «Z»; }")]
    [InlineData("BCX010", "phase", $"{{ {Z} [Minimize] double F => «Z.Phase»; }}")]
    [InlineData("BCX010", "divisor", $"{{ {Z} [Minimize] double F => («1 / Z»).Real; }}")]
    [InlineData(
        "BCX019",
        "",
        "{ [Variable] double[][] J = []; [Minimize] double F() { var row = J[0]; «row»[0] = 1; return row[1]; } }")]
    [InlineData(
        "BCX020",
        "fill the matrix in a local",
        "{ [Variable] Matrix<double> M = null!; [Minimize] double F() { var x = new Matrix<double>[1]; x[0] = 2 * M; "
        + "«x[0][0, 0]» = 1; return x[0].Trace(); } }")]
    public void Reports(string id, string words, string model)
    {
        var found =
            Harness.Diagnose($"[BiconvexModel] partial class Plant{model.Replace("«", "").Replace("»", "")}", Tank);
        Assert.Equal(
            id.Length == 0 ? [] : [(id, model.Split('«', '»')[1])],
            found.Select(diagnostic => (diagnostic.Id, diagnostic.Text())));
        Assert.All(found, diagnostic => Assert.Contains(words, diagnostic.GetMessage(null), StringComparison.Ordinal));
    }
}
