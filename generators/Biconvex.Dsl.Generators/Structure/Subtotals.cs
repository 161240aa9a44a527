using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Merges a subtotal into the sum that it is only added to, so that nested sums read as one sum over nested loops.
/// </summary>
internal sealed class Subtotals
{
    /// <summary>How far before its use a subtotal may begin, which keeps the work linear.</summary>
    private const int MaxDistance = 8;

    /// <summary>The locals that are read just once, apart from being added to.</summary>
    private readonly HashSet<string> _readOnce;

    private Subtotals(EquatableArray<Statement> body)
    {
        var reads = Tree.Flatten(body).SelectMany(statement =>
            statement is Assign assign && Accumulators.Increment(assign) is { } increment
                ? Tree.Reads([increment])
                : Tree.Reads(statement));
        _readOnce = [.. reads.GroupBy(name => name).Where(uses => uses.Count() == 1).Select(uses => uses.Key)];
    }

    public static EquatableArray<Statement> Merge(EquatableArray<Statement> body) =>
        DeadLocals.Remove(new Subtotals(body).Rewrite(body));

    private static Statement Redirected(Statement statement, Local from, Local to)
    {
        if (statement is not Assign assign || assign.Target != from)
            return Tree.WithBodies(statement, body => [.. body.Select(inner => Redirected(inner, from, to))]);
        var value = Tree.WithOperands(
            assign.Value, term => term is LocalRef own && own.Local == from ? own with { Local = to } : term);
        return assign with { Target = to, Value = value };
    }

    /// <summary>Two additions in a row to one sum, as one, in which a loss of two parts is seen whole.</summary>
    private static Assign? Joined(Statement first, Statement second) =>
        first is Assign { Value: Addition { Terms.Count: <= MaxDistance } sum } earlier
        && second is Assign later
        && later.Target == earlier.Target
        && Accumulators.Increment(earlier) is not null
        && Accumulators.Increment(later) is { } increment and not LocalRef
        && !Tree.Reads([increment]).Contains(later.Target.Name)
        && Tree.Reads([increment]).Intersect(Tree.Reads([sum])).Any(name => IsReal(name, increment))
            ? earlier with { Value = sum with { Terms = [.. sum.Terms, increment] } }
            : null;

    private static bool IsReal(string name, Expr within) =>
        Tree.Flatten([within]).Exists(expr => expr is LocalRef local && local.Local.Name == name);

    private EquatableArray<Statement> Rewrite(EquatableArray<Statement> body)
    {
        List<Statement> done = [];
        foreach (var statement in body)
        {
            if (done.Count > 0 && Joined(done[done.Count - 1], statement) is { } joined)
                done[done.Count - 1] = joined;
            else if (statement is not Assign use
                || Accumulators.Increment(use) is not LocalRef { Local: var subtotal }
                || !TryMerge(done, subtotal, use.Target))
                done.Add(Tree.WithBodies(statement, Rewrite));
        }
        return [.. done];
    }

    /// <summary>
    /// The subtotal must start at 0 and only grow, with nothing that reads the sum or jumps past the use on the way.
    /// </summary>
    private bool TryMerge(List<Statement> before, Local subtotal, Local sum)
    {
        var start = before.Count == 0 || !_readOnce.Contains(subtotal.Name) ? -1 : before.FindLastIndex(
            before.Count - 1,
            Math.Min(MaxDistance, before.Count),
            statement => statement is Assign { Value: Constant { Value: 0 } } zero && zero.Target == subtotal);
        if (start < 0)
            return false;
        var between = before.GetRange(start + 1, before.Count - start - 1);
        var inside = Tree.Flatten(between);
        if (!Accumulators.Of([.. between]).Contains(subtotal) || Tree.Escapes(inside)
            || inside.Exists(statement => Tree.Reads(statement).Concat(Tree.Writes(statement)).Contains(sum.Name)))
        {
            return false;
        }
        before.RemoveRange(start, before.Count - start);
        before.AddRange(between.Select(statement => Redirected(statement, subtotal, sum)));
        return true;
    }
}
