using System.Globalization;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>
/// Says what a proof in the <see cref="Playground"/> rests on: its checks, and in brackets the rows of its domain.
/// </summary>
internal static class Premises
{
    public const string None = "", Refused = "refused";

    /// <summary>Of the proof that the model is convex in each block.</summary>
    public static string OfConvexity(string code)
    {
        var proof = Playground.Prove(Playground.Model(Playground.Members(code)));
        return proof.Findings.Any(finding => finding.IsError) ? Refused : Describe(proof.Model.Members);
    }

    /// <summary>Of the proof that a value has a sign, whatever its curvature. The variable Big is at least 1.</summary>
    /// <param name="code">The value, or statements that return it.</param>
    /// <param name="sign">What is claimed of it.</param>
    /// <param name="rows">A condition, or statements that yield some.</param>
    public static string OfSign(string code, Property sign, string rows = "")
    {
        var model = Read($"[Variable(Lower = 1)] public double Big = 2; {Playground.Members(code)} {Constraint(rows)}");
        var graph = new Graph(model);
        var claim = new SignRules(model, graph).Of(graph.Obligations.Single(each => each.Row is null).Node, sign);
        if (!Claims.Holds(claim))
            return Refused;
        var assumptions = new Assumptions();
        assumptions.Collect(claim, block: 1);
        return Describe(model.Members.Select(assumptions.Annotate));
    }

    public static string Constraint(string rows) =>
        rows.Length == 0 ? ""
        : rows.Contains("yield ", StringComparison.Ordinal)
            ? $"[Constraint] public IEnumerable<bool> Rows() {{ {rows} }}"
            : $"[Constraint] public bool Rows() => {rows};";

    /// <summary>The model as the rules get it, with its idioms read.</summary>
    public static Model Read(string members)
    {
        var reading = Harness.Read(Playground.Model(members));
        Assert.Empty(reading.Findings);
        return reading.Model with { Members = [.. reading.Model.Members.Select(IdiomReader.Read)] };
    }

    public static string Describe(Constrain row) =>
        $"{Describe(row.Left)} {(row.Relation == Relation.AtMost ? "<=" : ">=")} {Describe(row.Right)}";

    private static string Describe(Expr side) => side switch
    {
        Constant constant => constant.Value.ToString(CultureInfo.InvariantCulture),
        Data data => string.Concat(data.Code.Text.Replace("this.", "").Where(letter => letter is not ('(' or ')'))),
        _ => side.Origin.Text,
    };

    private static string Describe(IEnumerable<Member> members) => string.Join(
        ", ",
        Tree.Flatten(members.SelectMany(member => member.Body))
            .Select(statement => statement switch
            {
                Require check => $"{check.Value.Origin.Text} {Describe(check.Condition)}",
                Constrain { IsDomain: true } row => $"[{Describe(row)}]",
                _ => null,
            })
            .OfType<string>());

    private static string Describe(Condition condition) => condition switch
    {
        Condition.Nonnegative => ">= 0",
        Condition.Nonpositive => "<= 0",
        Condition.PositiveSemidefinite => "psd",
        _ => "nsd",
    };
}
