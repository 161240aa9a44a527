using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Rewrites a proved model into forms that compute the same value faster: loops become vector sums, and least squares
/// become terms.
/// </summary>
internal static class StructureFinder
{
    public static Model Rewrite(Model model) =>
        model with { Members = [.. model.Members.Select(member => Rewrite(model, member))] };

    private static Member Rewrite(Model model, Member member) =>
        member with
        {
            Body = DeadLocals.Remove(TermFinder.Rewrite(LoopVectoriser.Rewrite(model, Subtotals.Merge(member.Body)))),
        };
}
