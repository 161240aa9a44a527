using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Curvature.Claim;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Proves signs, which are the same in every block: from declared bounds, else from plain constraints, else from
/// conditions on data.
/// </summary>
internal sealed class SignRules
{
    private readonly Claims _claims;
    private readonly ILookup<(Node, bool IsLower), Bound> _bounds;
    private readonly Ranges _declared;
    private readonly Ranges _constrained;
    private readonly BoundedSigns _withinBounds;

    public SignRules(Model model, Graph graph)
    {
        Interval Declared(Node node) => new(model.Variables[node.Id].Lower, model.Variables[node.Id].Upper);
        Interval Constrained(Node node) => new(
            Limits(node, isLower: true).Append(Declared(node).Lower).Max(),
            Limits(node, isLower: false).Append(Declared(node).Upper).Min());
        _claims = new(Rule);
        _bounds = graph.Bounds.ToLookup(bound => (bound.Variable, bound.IsLower));
        _declared = new(graph, Declared);
        _constrained = graph.Bounds.Count == 0 ? _declared : new(graph, Constrained);
        _withinBounds = new(model, graph);
    }

    public Claim Of(Node node, Property sign) => _claims.Of(node, sign);

    /// <summary>The signs of a product.</summary>
    /// <param name="factors">What is multiplied.</param>
    /// <param name="isWeight">
    /// Whether it weighs a curved term, where data may be of either sign. Elsewhere data is taken only at the sign that
    /// it is written with, or else (x² − b)² would compile on the hope that b is negative.
    /// </param>
    public (Claim Nonnegative, Claim Nonpositive) OfProduct(IEnumerable<Node> factors, bool isWeight)
    {
        var positive = True;
        var negative = False;
        foreach (var factor in factors)
        {
            var up = Of(factor, Property.Nonnegative);
            var down = Of(factor, Property.Nonpositive);
            if (isWeight && (factor.Exponent == -1 ? factor.Operands[0] : factor) is { Kind: NodeKind.Data } data)
                down = Any(down, Assume(new(data.Site!, data.Leaf!, Condition.Nonpositive), isUsual: false));
            (positive, negative) =
                (Any(All(positive, up), All(negative, down)), Any(All(positive, down), All(negative, up)));
        }
        return (positive, negative);
    }

    /// <summary>What a rule of an atom asks beyond the curvature of its arguments.</summary>
    public Claim Conditions(Node atom, CompositionRule rule) => All([
        rule.Given is var (argument, sign) ? Of(atom.Operands[argument], sign) : True,
        .. rule.Conditions.Select(condition => Parameter(atom.Operands[1], condition))]);

    private static Claim Parameter(Node parameter, ParameterCondition wanted)
    {
        if (parameter is not { Kind: NodeKind.Data, Leaf: { } value })
            return False;
        if (wanted.Tested is { } tested)
        {
            if (value is not Data data)
                return False;
            var code = data.Code with { Text = $"({tested($"({data.Code.Text})")})" };
            value = new Data(code, data.Shape, data.Origin with { Text = tested(Wording.Grouped(data.Origin.Text)) });
        }
        return Assume(
            new(parameter.Site!, value, wanted.Condition), isUsual: wanted.Condition != Condition.NegativeSemidefinite);
    }

    private IEnumerable<double> Limits(Node variable, bool isLower) =>
        _bounds[(variable, isLower)].Select(bound => bound.Limit.Leaf)
            .OfType<Constant>()
            .Select(limit => limit.Value)
            .Where(limit => !double.IsNaN(limit));

    private Claim Rule(Node node, Property property)
    {
        var isLower = property is Property.Nonnegative or Property.AboveFloor;
        double End(Ranges ranges) => isLower ? ranges[node].Lower : -ranges[node].Upper;
        if (property is Property.AboveFloor or Property.BelowCeiling)
            return End(_declared) >= End(_constrained) ? True : Within(node, isLower);

        // Of proofs that cost the same, a check of the whole value asks less of the data than checks of its parts.
        return End(_declared) >= 0 ? True : Any(
            _withinBounds.Of(node, isLower),
            Structurally(node, property, isLower),
            node.Factored is { } product ? Of(product, property) : False,
            End(_constrained) >= 0 ? Of(node, EndOf(isLower)) : False);
    }

    private static Property EndOf(bool isLower) => isLower ? Property.AboveFloor : Property.BelowCeiling;

    private double Limit(Node node, bool isLower) => isLower ? _constrained[node].Lower : _constrained[node].Upper;

    /// <summary>The plain constraints that one end of a node's range rests on.</summary>
    private Claim Within(Node node, bool isLower) => node.Kind switch
    {
        NodeKind.Variable => Any(_bounds[(node, isLower)]
            .Where(bound => bound.Limit.Leaf is Constant limit && limit.Value == Limit(node, isLower))
            .Select(bound => InDomain(bound.Row))),
        NodeKind.Sum when node.Factored is { } product && Limit(product, isLower) == Limit(node, isLower) =>
            Of(product, EndOf(isLower)),
        NodeKind.Sum or NodeKind.Choice => All(node.Operands.Select(operand => Of(operand, EndOf(isLower)))),
        NodeKind.Negation => Of(node.Operands[0], EndOf(!isLower)),
        _ => All(node.Operands.SelectMany(
            operand => new[] { Of(operand, Property.AboveFloor), Of(operand, Property.BelowCeiling) })),
    };

    private Claim Structurally(Node node, Property sign, bool isLower) => node.Kind switch
    {
        NodeKind.Constant => False,
        NodeKind.Data => OfData(node, isLower),
        NodeKind.Variable =>
            Any(_bounds[(node, isLower)].Select(bound => All(InDomain(bound.Row), Of(bound.Limit, sign)))),
        NodeKind.Choice => All(node.Operands.Select(operand => Of(operand, sign))),
        NodeKind.Sum => Any(OfOffset(node, isLower), All(node.Operands.Select(operand => Of(operand, sign)))),
        NodeKind.Negation => Of(node.Operands[0], isLower ? Property.Nonpositive : Property.Nonnegative),
        NodeKind.Product =>
            OfProduct(node.Operands, isWeight: false) is var signs && isLower ? signs.Nonnegative : signs.Nonpositive,
        _ => OfAtom(node, sign),
    };

    private static Claim OfData(Node data, bool isLower)
    {
        var looksNegative = data.Origin.Text.StartsWith("-", StringComparison.Ordinal);
        var check = new DataCheck(data.Site!, data.Leaf!, isLower ? Condition.Nonnegative : Condition.Nonpositive);
        return isLower || looksNegative ? Assume(check, isUsual: isLower != looksNegative) : False;
    }

    /// <summary>
    /// Data plus bounded variables, as in <c>capacity − Load</c>, has a sign if the data outweighs the bounds. With an
    /// atom in it, as in <c>target − Math.Log(X)</c>, it is more likely a residual, which its author expects to take
    /// both signs.
    /// </summary>
    private Claim OfOffset(Node sum, bool isLower)
    {
        Node? Added(Node term) => isLower ? term : term.Kind == NodeKind.Negation ? term.Operands[0] : null;
        if (sum.Operands.FindAll(term => Added(term) is { Leaf: Data { Shape: Shape.Scalar } }) is not [var offset])
            return False;
        var rest = sum.Operands.FindAll(term => term != offset);
        var minimum = rest.Sum(term => isLower ? _constrained[term].Lower : -_constrained[term].Upper);
        if (minimum == 0
            || double.IsInfinity(minimum)
            || double.IsNaN(minimum)
            || !rest.TrueForAll(term => IsArithmetic(term, depth: 3)))
            return False;
        var site = Added(offset)!.Site!;
        var data = (Data)Added(offset)!.Leaf!;
        var shift = (minimum < 0 ? " - " : " + ") + Wording.Number(Math.Abs(minimum));
        var value = new Data(
            data.Code with { Text = $"(({data.Code.Text}){shift}d)" },
            Shape.Scalar,
            data.Origin with { Text = data.Origin.Text + shift });
        return All(
            [
                Assume(new(site, value, Condition.Nonnegative), isUsual: true),
                .. rest.Select(term => Of(term, EndOf(isLower))),
            ]);
    }

    private static bool IsArithmetic(Node node, int depth) =>
        node.Kind != NodeKind.Atom
        && node.Operands.TrueForAll(operand => depth > 0 && IsArithmetic(operand, depth - 1));

    /// <summary>An atom has a sign if its range has once an argument has one, or by a rule of its own.</summary>
    private Claim OfAtom(Node atom, Property sign)
    {
        Claim From(Node argument, Property assumed, Interval range)
        {
            var result = atom.Atom!.Range(
                [.. atom.Operands.Select(operand => operand == argument ? range : _declared[operand])]);
            return (sign == Property.Nonnegative ? result.Lower >= 0 : result.Upper <= 0)
                ? Of(argument, assumed)
                : False;
        }
        return Any([
            .. atom.Operands.Select(argument => From(argument, Property.Nonnegative, Interval.Nonnegative)),
            .. atom.Operands.Select(argument => From(argument, Property.Nonpositive, Interval.Nonpositive)),
            .. atom.Rules.Where(rule => rule.Gives == sign).Select(rule => Conditions(atom, rule))]);
    }
}
