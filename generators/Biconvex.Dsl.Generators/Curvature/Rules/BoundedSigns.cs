using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Gives an affine value the sign that bounds which are data give it, as Rate[i] ≥ load[i] does to Rate[i] − load[i].
/// The rows join the domain, and <c>Solve</c> checks the value's range over the bounds. So this decides only whether
/// such a check is worth making.
/// </summary>
internal sealed class BoundedSigns(Model model, Graph graph)
{
    private const int MaxNodes = 64;

    private readonly ILookup<(Node, bool IsLower), PartialBound> _bounds =
        graph.PartialBounds.ToLookup(bound => (bound.Variable, bound.IsLower));

    public Claim Of(Node node, bool isLower) =>
        _bounds.Count == 0 ? Claim.False
        : node.Kind == NodeKind.Variable ? OfVariable(node, isLower)
        : node.Written is { } sum ? OfSum(node, sum, isLower)
        : Claim.False;

    private static Claim Checked(Site site, Expr value, bool isLower, IEnumerable<PartialBound> bounds) => Claim.All([
        Claim.Assume(new(site, value, isLower ? Condition.Nonnegative : Condition.Nonpositive), isUsual: false),
        .. bounds.Select(bound => Claim.InDomain(bound.Row))]);

    private static Constant? ConstantOf(PartialBound bound) => PlainBounds.Isolated(bound.Row)!.Right as Constant;

    private static bool IsData(Node node) =>
        node.Kind is NodeKind.Data or NodeKind.Constant || (node.Exponent == -1 && IsData(node.Operands[0]));

    /// <summary>All its entries are checked, so the rows should be meant for all.</summary>
    private Claim OfVariable(Node variable, bool isLower)
    {
        var bounds = _bounds[(variable, isLower)].Where(bound => bound.Reach == Reach.UpToData
            && (ConstantOf(bound) is not { Value: var limit } || (isLower ? limit >= 0 : limit <= 0))).ToList();
        var whole = variable.Leaf! with { Origin = variable.Origin };
        return bounds.Count > 0 && model.Variables[variable.Id].Family is null
            ? Checked(new(bounds[0].Row, isUnconditional: true), whole, isLower, bounds)
            : Claim.False;
    }

    /// <summary>Where all numbers are constants and all bounds plain, the ranges have decided already.</summary>
    private Claim OfSum(Node node, Expr sum, bool isLower)
    {
        HashSet<(Node Node, bool IsLower)> ends = [];
        if (!Follow(node, isLower, ends))
            return Claim.False;
        var variables = ends.Where(end => end.Node.Kind == NodeKind.Variable).OrderBy(end => end.Node.Id).ToList();
        var bounds = variables.SelectMany(end => _bounds[end]).ToList();
        var isBounded = variables.TrueForAll(end => _bounds.Contains(end)
            || model.Variables[end.Node.Id] is var declared
            && !double.IsInfinity(end.IsLower ? declared.Lower : declared.Upper));
        var hangsOnData = ends.Any(end => end.Node.Kind == NodeKind.Data)
            || bounds.Exists(bound => bound.Reach != Reach.All || ConstantOf(bound) is null);
        return isBounded && hangsOnData && bounds.Count > 0 ? Checked(node.Site!, sum, isLower, bounds) : Claim.False;
    }

    /// <summary>
    /// Collects the ends of ranges that one end of a value rests on, taking coefficients that are data to be positive.
    /// Returns whether the value is affine in all the variables together.
    /// </summary>
    private static bool Follow(Node node, bool isLower, HashSet<(Node, bool)> ends)
    {
        if (!ends.Add((node, isLower)) || node.Kind == NodeKind.Variable || IsData(node))
            return true;
        var flips = node.Kind == NodeKind.Negation || (node.Kind == NodeKind.Product
            && node.Operands.Count(factor => factor.Leaf is Constant { Value: < 0 }) % 2 == 1);
        var isAffine = node.Kind == NodeKind.Product
            ? node.Operands.Count(factor => !IsData(factor)) <= 1
            : node.Kind != NodeKind.Atom || node.Atom is SummingAtom;
        return isAffine && ends.Count <= MaxNodes
            && node.Operands.TrueForAll(operand => Follow(operand, isLower != flips, ends));
    }
}
