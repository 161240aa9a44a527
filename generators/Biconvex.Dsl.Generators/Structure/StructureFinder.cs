using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Rewrites a proved model into forms that compute the same value faster: loops become vector sums, and sums of losses
/// become terms.
/// </summary>
internal static class StructureFinder
{
    private const int MaxKernelsShown = 8;

    /// <summary>The summary gains each term's kernel, and the findings each large sum that has none.</summary>
    public static Proof Rewrite(Proof proof, Model written, CancellationToken cancellationToken)
    {
        var model = proof.Model;
        List<Finding> findings = [];
        List<Member> members = [];
        foreach (var member in model.Members)
        {
            var body = Rewrite(model, member, firstTerm: 0, findings);
            if (member.Role == Role.Minimize && OuterRoot.Drop(written, model, cancellationToken) is var (inner, scale))
            {
                var innerBody = Rewrite(model, inner, Terms(body).Count, findings);
                body = Terms(innerBody).Count > 0 ? OuterRoot.Choose(innerBody, scale, body) : body;
            }
            members.Add(member with { Body = body });
        }
        var kernels =
            members.SelectMany(member => Terms(member.Body)).Select(term => "kernel of " + term.Notation.Kernel);
        return new(
            model with { Members = [.. members] },
            [.. proof.Findings, .. findings.GroupBy(finding => finding.Origin.Id, (_, same) => same.First())],
            [.. proof.Summary, .. kernels.Distinct().Take(MaxKernelsShown)]);
    }

    private static List<OpenTerm> Terms(EquatableArray<Statement> body) => [.. Tree.Flatten(body).OfType<OpenTerm>()];

    private static EquatableArray<Statement> Rewrite(Model model, Member member, int firstTerm, List<Finding> findings)
    {
        var definitions = new Definitions();
        var finder = new TermFinder(definitions, new(model, member, definitions, firstTerm, findings));
        var vectorised = LoopVectoriser.Rewrite(model, Subtotals.Merge(member.Body));
        return DeadLocals.Remove(finder.Body(NamedSums.Inline(vectorised)));
    }
}
