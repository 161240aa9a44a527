using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Derivatives;

/// <summary>
/// Finds the scalars that a loop only adds to. Such a sum can grow in one slot, because no derivative needs its partial
/// values.
/// </summary>
internal static class Accumulators
{
    public static List<Local> Of(EquatableArray<Statement> loopBody)
    {
        List<Local> added = [];
        HashSet<Local> otherwiseUsed = [];
        foreach (var statement in Tree.Flatten(loopBody))
        {
            var read = Tree.Expressions(statement);
            if (statement is Assign assign && Increment(assign) is { } increment)
            {
                added.Add(assign.Target);
                read = [increment];
            }
            else if (((statement as Assign)?.Target ?? (statement as Declare)?.Local) is { } written)
            {
                otherwiseUsed.Add(written);
            }
            otherwiseUsed.UnionWith(Tree.Flatten(read).OfType<LocalRef>().Select(reference => reference.Local));
        }
        return [.. added.Distinct().Where(local => !otherwiseUsed.Contains(local))];
    }

    /// <summary>The e of <c>x = x + e</c>; null if the assignment is of another form.</summary>
    public static Expr? Increment(Assign assign)
    {
        if (assign is not { Target.Shape: Shape.Scalar, Value: Addition { Terms.Count: > 1 } sum })
            return null;
        var terms = sum.Terms.ToList();
        var own = terms.FindIndex(term => term is LocalRef reference && reference.Local == assign.Target);
        if (own < 0)
            return null;
        terms.RemoveAt(own);
        return terms.Count == 1 ? terms[0] : sum with { Terms = [.. terms] };
    }
}
