using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Curvature.Claim;
using static Biconvex.Dsl.Generators.Ir.Property;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Proves curvature in one block: its variables move, and all others are frozen.</summary>
internal sealed class BlockRules
{
    private readonly Claims _claims;
    private readonly Predicate<Node> _moves;

    public BlockRules(SignRules signs, Predicate<Node> moves)
    {
        _claims = new(Rule);
        _moves = moves;
        Signs = signs;
    }

    public SignRules Signs { get; }

    public static Property Opposite(Property property) => property switch
    {
        Convex => Concave,
        Concave => Convex,
        _ => property,
    };

    public bool Moves(Node node) => _moves(node);

    public bool Holds(Node node, Property property) => Claims.Holds(Of(node, property));

    public Claim Of(Node node, Property property) =>
        property >= Nonnegative ? Signs.Of(node, property)
        : Moves(node) ? _claims.Of(node, property)
        : property is RootConvex or LogConvex ? Signs.Of(node, Nonnegative)
        : True;

    /// <summary>The signs of the frozen factors of a product, taken together.</summary>
    public (Claim Nonnegative, Claim Nonpositive) Weight(Node product) =>
        Signs.OfProduct(product.Operands.Where(factor => !Moves(factor)), isWeight: true);

    private Claim Rule(Node node, Property property) => node.Kind switch
    {
        NodeKind.Variable => property is RootConvex or LogConvex ? False : True,
        NodeKind.Choice => Each(node, property),
        NodeKind.Negation => property is RootConvex or LogConvex ? False : Each(node, Opposite(property)),
        NodeKind.Product => Any([
            OfProduct(node, node.Operands.FindAll(Moves), property),
            .. node.Alternatives.Select(same => Of(same, property))]),
        _ when property == ConvexInSize => BySign(node),
        NodeKind.Sum => Each(node, property),
        _ => Any(node.Rules.Where(rule => rule.Gives == property)
            .Select(rule =>
                All([Signs.Conditions(node, rule), .. rule.Needs.Select((need, i) => Of(node.Operands[i], need))]))),
    };

    private Claim Each(Node node, Property property) => All(node.Operands.Select(operand => Of(operand, property)));

    private Claim BySign(Node node) => Any(
        Of(node, Affine), All(Of(node, Convex), Of(node, Nonnegative)), All(Of(node, Concave), Of(node, Nonpositive)));

    private Claim OfProduct(Node product, List<Node> moving, Property property)
    {
        Claim Unweighted() =>
            Signs.OfProduct(product.Operands.Where(factor => !Moves(factor)), isWeight: false).Nonnegative;
        switch (property)
        {
            case Convex or Concave:
                var weight = Weight(product);
                return Any(
                    Of(product, Affine),
                    All(weight.Nonnegative, Curved(moving, property)),
                    All(weight.Nonpositive, Curved(moving, Opposite(property))));
            case LogConvex:
                return All([Unweighted(), .. moving.Select(factor => Of(factor, LogConvex))]);
            case RootConvex:
                return moving is [var squares] ? All(Unweighted(), Of(squares, RootConvex)) : False;
            default:
                return moving is [var only] ? Of(only, property) : property == ConvexInSize ? BySign(product) : False;
        }
    }

    /// <summary>The curvature of the product of the moving factors.</summary>
    private Claim Curved(List<Node> moving, Property curvature) => moving is [var only]
        ? Of(only, curvature)
        : Any(
            curvature == Convex ? All(moving.Select(factor => Of(factor, LogConvex))) : False,
            SquaresOverLinear(moving, curvature));

    private Claim SquaresOverLinear(List<Node> moving, Property curvature) =>
        moving is [var squares, { Exponent: -1, Operands: [var divisor, _] }]
            ? All(
                Of(squares, RootConvex),
                Of(divisor, Opposite(curvature)),
                Of(divisor, curvature == Convex ? Nonnegative : Nonpositive))
            : False;
}
