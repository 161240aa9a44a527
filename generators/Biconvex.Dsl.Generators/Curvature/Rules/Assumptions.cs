using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Collects what the chosen proofs assume, and writes it into the model.</summary>
internal sealed class Assumptions
{
    private readonly HashSet<Claim> _seen = [];
    private readonly HashSet<Statement> _domain = new(Tree.ByPlace);
    private readonly Dictionary<Statement, List<Require>> _checks = new(Tree.ByPlace);

    /// <summary>
    /// The first condition on each piece of data. Data that is the same wherever it stands has no site.
    /// </summary>
    private readonly Dictionary<(Site?, string Key, bool IsSign), Require> _conditions = [];

    private readonly HashSet<(Site?, string Key, Condition)> _placed = [];

    /// <summary>Data that the proof needs with both signs.</summary>
    public List<Finding> Conflicts { get; } = [];

    public void Collect(Claim proof, int block)
    {
        var pending = new Stack<(Claim Claim, Claim Purpose)>([(proof, proof)]);
        while (pending.Count > 0)
        {
            var (claim, purpose) = pending.Pop();
            if (claim.Cost == Cost.Nothing || !_seen.Add(claim))
                continue;
            if (claim.Subject is (var term, Property.Convex or Property.Concave)
                && IsTerm(term)
                && term.Origin != purpose.Subject?.Node.Origin)
                purpose = claim;
            if (claim.DomainRow is { } row)
                _domain.Add(row);
            if (claim.Check is { } check && purpose.Subject is var (node, property))
                Place(check, $"so that {node.Origin.Text} is {Wording.Of(property)} in block {block}");
            foreach (var premise in claim.Support.Reverse())
                pending.Push((premise, purpose));
        }
    }

    /// <summary>
    /// The sign of a whole variable is checked first, since the loop that bounds it may have no turns.
    /// </summary>
    public Member Annotate(Member member) => member with
    {
        Body =
        [
            .. Tree.Flatten(member.Body).SelectMany(statement => Checks(statement, ofVariables: true)),
            .. Tree.Replace(member.Body, Annotate),
        ],
    };

    /// <summary>
    /// Whether a node is a product or an atom as its author wrote it. The parts that an idiom makes of one share its
    /// origin, but may have the opposite curvature, so only the outermost is named.
    /// </summary>
    private static bool IsTerm(Node node) =>
        node.Kind is NodeKind.Product or NodeKind.Atom
        || node.Operands.Exists(part => node.Kind != NodeKind.Choice && part.Origin == node.Origin);

    private IEnumerable<Statement> Annotate(Statement statement) =>
        [
            .. Checks(statement, ofVariables: false),
            _domain.Contains(statement) ? InDomain((Constrain)statement) : statement,
        ];

    private static Constrain InDomain(Constrain row) =>
        (PlainBounds.IsBare(row) ? row : PlainBounds.Isolated(row)!) with { IsDomain = true };

    private List<Require> Checks(Statement statement, bool ofVariables) =>
        _checks.TryGetValue(statement, out var checks)
            ? checks.FindAll(check => check.Value is VariableRef == ofVariables)
            : [];

    private void Place(DataCheck check, string reason)
    {
        var site = check.Site.IsUnconditional && !Tree.Reads([check.Value]).Any() ? null : check.Site;
        var key = new Definitions().Key(check.Value);
        var require = new Require(check.Value, check.Condition, reason);
        if (!_placed.Add((site, key, check.Condition)))
            return;
        var subject = (site, key, check.Condition is Condition.Nonnegative or Condition.Nonpositive);
        if (_conditions.TryGetValue(subject, out var other))
            Conflicts.Add(Conflict(other, require));
        _conditions[subject] = require;
        if (!_checks.TryGetValue(check.Site.Statement, out var checks))
            _checks[check.Site.Statement] = checks = [];
        checks.Add(require);
    }

    private static Finding Conflict(Require first, Require second) => new(
        Catalogue.ContradictoryData.Id,
        second.Value.Origin,
        $"{first.Value.Origin.Text} must be {Wording.Of(first.Condition)} {first.Reason}, "
        + $"and {Wording.Of(second.Condition)} {second.Reason}; "
        + "only zero is both, so change the sign of one of the terms");
}
