namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Positional records that hold what depends on a variable.</summary>
public class RecordTests
{
    private const string Shared = """
        public record Point(double East, double North)
        {
            public static Point operator +(Point p, Point q) => new(p.East + q.East, p.North + q.North);

            public double Area => East * North;

            public Point Mirrored() => this with { East = North, North = East };

            public double Weighed(double[] weights) => weights.Sum(weight => weight * East + Area);
        }

        public record struct Term(double Value, int Power = 2)
        {
            public readonly double Raised() => Math.Pow(Value, Power);
        }

        public record Tagged<TItem>(TItem Item, string Tag);
        """;

    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["Members"] = "=> (new Point(S, 1) + new Point(North: T, East: X[0])).Mirrored().Weighed(weights);",
        ["Accumulated"] = "{ var p = new Point(1, 2); foreach (var x in X) p += new Point(x, p.East); return p.Area; }",
        ["NullAtFirst"] = "{ Point? p = null; foreach (var x in X) p = new(x, T); var (e, h) = p!; return e / h; }",
        ["DataIsCopied"] = "=> (new Point(1, 2) with { North = S }).Area + new Point(S, T) { North = 3 }.Area;",
        ["DataInside"] = "{ var t = new Term(S); return t.Raised() + (t with { Power = n }).Raised(); }",
        ["Sorted"] = "=> X.Select((x, i) => new Term(x, index[i])).OrderBy(t => t.Power).Skip(1).First().Raised();",
        ["Nested"] = "{ var t = new Tagged<Point>(new(S, T), \"ab\"); return t.Item.Area * t.Tag.Length; }",
        ["ArrayIsShared"] = "{ var a = X.ToArray(); var t = new Tagged<double[]>(a, \"\"); a[0] = T; t.Item[1] = S; "
            + "return t.Item[0] * a[1]; }",
    };

    private static readonly Fidelity Models = new(Objectives, Shared);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);

    [Fact]
    public void TheProofSeesThroughARecord() => Assert.Empty(Harness.Diagnose("""
        record Gap(double East, double North) { public double Length => Math.Sqrt(East * East + North * North); }

        [BiconvexModel] partial class Depot(Gap[] towns)
        {
            [Variable(Block = 1)] double East, North;
            [Minimize] double Distance() => towns.Sum(town => new Gap(town.East - East, town.North - North).Length);
        }
        """));
}
