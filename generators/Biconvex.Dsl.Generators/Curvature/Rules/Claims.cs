using Biconvex.Dsl.Generators.Ir;


namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// One claim for each property of each node, with premises given by a rule. Claims are believed until a premise fails,
/// so those that lean on each other round a loop hold together, as they do by induction over its turns.
/// Nothing here recurses, since a chain of statements may be as long as the source.
/// </summary>
internal sealed class Claims(Func<Node, Property, Claim> rule)
{
    private readonly Dictionary<(Node, Property), Claim> _claims = [];

    /// <summary>A claim whose rule is applied only once something is settled that needs it.</summary>
    public Claim Of(Node node, Property property)
    {
        if (!_claims.TryGetValue((node, property), out var claim))
            _claims[(node, property)] = claim = new(needsAll: true) { Subject = (node, property), Rule = rule };
        return claim;
    }

    /// <summary>Finds the cost of a claim and of all that it leans on.</summary>
    public static Claim Settle(Claim goal)
    {
        if (goal.IsSettled)
            return goal;
        var users = Unfold(goal);
        var risen = new Stack<Claim>(users.Keys.Where(claim => Raise(
            claim,
            claim.NeedsAll ? claim.Premises.Select(premise => premise.Cost).DefaultIfEmpty().Max() : Cheapest(claim))));
        while (risen.Count > 0)
        {
            var claim = risen.Pop();
            foreach (var user in users[claim].Where(user => Raise(user, user.NeedsAll ? claim.Cost : Cheapest(user))))
                risen.Push(user);
        }
        foreach (var claim in users.Keys)
            claim.IsSettled = true;
        return goal;
    }

    public static bool Holds(Claim claim) => Settle(claim).Cost < Cost.Unprovable;

    /// <summary>The unsettled claims behind a goal, each with those that lean on it.</summary>
    private static Dictionary<Claim, List<Claim>> Unfold(Claim goal)
    {
        Dictionary<Claim, List<Claim>> users = new() { [goal] = [] };
        var pending = new Stack<Claim>([goal]);
        while (pending.Count > 0)
        {
            var claim = pending.Pop();
            if (claim is { Rule: { } rule, Subject: var (node, property) })
                claim.Premises.Add(rule(node, property));
            foreach (var premise in claim.Premises.Where(premise => !premise.IsSettled))
            {
                if (!users.TryGetValue(premise, out var others))
                {
                    users[premise] = others = [];
                    pending.Push(premise);
                }
                others.Add(claim);
            }
        }
        return users;
    }

    private static Cost Cheapest(Claim claim) =>
        claim.Premises.Select(premise => premise.Cost).DefaultIfEmpty(Cost.Unprovable).Min();

    private static bool Raise(Claim claim, Cost cost)
    {
        if (cost <= claim.Cost)
            return false;
        claim.Cost = cost;
        return true;
    }
}
