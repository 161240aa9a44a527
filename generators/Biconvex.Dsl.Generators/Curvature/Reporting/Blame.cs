using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Ir.Property;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Follows a failed proof down to the smallest expressions that are at fault in one block.</summary>
internal sealed class Blame(Model model, BlockRules rules, int block)
{
    private readonly SignAdvice _advice = new(model, rules.Signs);
    private readonly HashSet<(Node, Property, Origin?)> _seen = [];
    private readonly Stack<Step> _pending = [];

    public List<Finding> Explain(Obligation obligation)
    {
        List<Finding> findings = [];
        Descend(new(obligation.Node, obligation.Property, Demand(obligation), obligation), obligation.Row?.Origin);
        while (_pending.Count > 0)
        {
            if (Examine(_pending.Pop()) is { } finding)
                findings.Add(finding);
        }
        return findings;
    }

    private static string Demand(Obligation obligation) => obligation.Row?.Relation switch
    {
        null => obligation.Property == Convex ? "it is minimised" : "it is maximised",
        Relation.Equal => "it is in an equality",
        Relation.Semidefinite => "it is in IsPsd",
        _ => $"it is on the {(obligation.Property == Convex ? "smaller" : "larger")} side of an inequality",
    };

    /// <summary>A value that has a curvature, but the wrong one, is not at fault: its use is.</summary>
    private void Descend(Step step, Origin? use = null)
    {
        if (use is not null && IsCurved(step.Node))
            step = step with { Use = step.Use is { } outer && !outer.Text.Contains(use.Text) ? outer : use };
        if (!rules.Holds(step.Node, step.Wanted) && _seen.Add((step.Node, step.Wanted, step.Use)))
            _pending.Push(step);
    }

    private bool IsCurved(Node node) => rules.Holds(node, Convex) || rules.Holds(node, Concave);

    private Finding? Examine(Step step)
    {
        var node = step.Node;
        switch (node.Kind)
        {
            case NodeKind.Negation:
                Reverse(step, node.Operands[0], "it is negated");
                return null;
            case NodeKind.Product:
                return node.Operands.FindAll(rules.Moves) is var moving && moving is [var only]
                    ? Weighted(step, only)
                    : Multiplied(step, moving);
            case NodeKind.Atom when node.Atom is OnlyAffineAtom:
                Descend(step with { Node = node.Operands[0], Wanted = Affine, Why = "it is in IsPsd" });
                return null;
            case NodeKind.Atom when !KeepsCurvature(node):
                return Applied(step);
            default:
                foreach (var operand in Enumerable.Reverse(node.Operands))
                    Descend(step with { Node = operand });
                return null;
        }
    }

    /// <summary>
    /// Whether an atom has whatever curvature its argument has, as a sum does, and so is never at fault.
    /// </summary>
    private static bool KeepsCurvature(Node atom) =>
        atom.Rules.Any(rule => rule.Gives == Affine)
        && atom.Rules.All(rule => rule.Needs.All(need => need == rule.Gives));

    private void Reverse(Step step, Node operand, string why) =>
        Descend(
            step.Wanted == Affine
                ? step with { Node = operand }
                : step with { Node = operand, Wanted = BlockRules.Opposite(step.Wanted), Why = why },
            step.Node.Origin);

    private Finding? Weighted(Step step, Node factor)
    {
        var weight = rules.Weight(step.Node);
        var up = Claims.Settle(weight.Nonnegative).Cost;
        var down = Claims.Settle(weight.Nonpositive).Cost;
        if (down < up)
            Reverse(step, factor, "its weight is negative");
        else if (step.Wanted == Affine || up < Cost.Unprovable || !IsCurved(factor))
            Descend(step with { Node = factor });
        else
            return UnknownWeight(step, isPositive: rules.Holds(factor, step.Wanted));
        return null;
    }

    private Finding UnknownWeight(Step step, bool isPositive)
    {
        var frozen = step.Node.Operands.FindAll(factor => !rules.Moves(factor));
        var unsigned = frozen.FindAll(factor => !rules.Holds(factor, Nonnegative) && !rules.Holds(factor, Nonpositive));
        var others = rules.Signs.OfProduct(frozen.Except(unsigned), isWeight: false);
        return UnknownSign(
            step, unsigned[0], isPositive == Claims.Holds(others.Nonnegative) ? Nonnegative : Nonpositive);
    }

    private Finding UnknownSign(Step step, Node value, Property sign)
    {
        var (because, hints) = _advice.For(value, sign);
        return new(Catalogue.UnknownSign.Id, step.Node.Origin, $"{Fails(step)}, because {because}", Hints: hints);
    }

    private Finding Multiplied(Step step, List<Node> moving)
    {
        if (moving is [var squares, { Exponent: -1, Operands: [var divisor, _] }]
            && step.Wanted == Convex
            && rules.Holds(squares, RootConvex)
            && rules.Holds(divisor, Concave) && !rules.Holds(divisor, Nonnegative))
            return UnknownSign(step, divisor, Nonnegative);
        if (step.Node.Alternatives.Find(same => same.Atom is PerspectiveAtom) is { Operands: [var inner, var scale] }
            && rules.Holds(inner, step.Wanted) && !rules.Holds(scale, Nonnegative))
            return UnknownSign(step, scale, Nonnegative);
        if (step.Node.Alternatives.Count > 0 && moving.Find(factor => factor.Exponent == -1)?.Operands[0] is { } below
            && !rules.Holds(below, Nonnegative))
            return UnknownSign(step, below, Nonnegative);
        if (IsCurved(step.Node))
            return WrongCurvature(step);
        var first = Source(moving[0]);
        var second = Source(moving[1]);
        var hasMembers = model.Variables.Any(variable =>
            variable.Name == first && variable.Family is { IsCollection: true } or { IsOfParts: true });
        var cure = first == second && step.Obligation.Row?.Relation == Relation.Semidefinite
            ? $"two of its factors depend on {first}, and it is not CᵀC, nor CᵀRC with R as data; "
                + "take a Schur complement, and write the larger matrix with Blocks"
            : first == second && hasMembers
            ? $"members of {first} multiply each other, and all the members of one variable are in one block; "
                + "write a square as Square(…), or declare the factors as variables of different blocks"
            : first == second
            ? $"two of its factors depend on {first}, and are not the same expression; "
                + $"write a square as Square(…), or split {first} into variables of different blocks"
            : $"its factors depend on {first} and on {second}, which are both in that block; "
                + "put one of them in another block";
        return new(Catalogue.ProductInBlock.Id, step.Node.Origin, $"{Fails(step)}, because {cure}");
    }

    /// <summary>The name of a variable of the block that a node depends on.</summary>
    private string Source(Node node)
    {
        var seen = new HashSet<Node>();
        var pending = new Queue<Node>([node]);
        while ((node = pending.Dequeue()).Kind != NodeKind.Variable)
        {
            foreach (var operand in node.Operands.Where(rules.Moves).Where(seen.Add))
                pending.Enqueue(operand);
        }
        return node.Origin.Text;
    }

    private Finding? Applied(Step step)
    {
        var atom = step.Node;
        var candidates = atom.Rules.Where(
            rule => rule.Gives == step.Wanted && !rule.Needs.Any(need => need is RootConvex or LogConvex)).ToList();
        if (candidates.Count == 0 || IsCurved(atom))
            return WrongCurvature(step);
        if (candidates.Find(rule => Claims.Holds(rules.Signs.Conditions(atom, rule))) is not { } rule)
        {
            var isSignKnown = rules.Holds(atom.Operands[0], Nonnegative) || rules.Holds(atom.Operands[0], Nonpositive);
            return candidates[0].Given is var (given, sign) && (given > 0 || !isSignKnown)
                ? UnknownSign(step, atom.Operands[given], sign)
                : WrongCurvature(step);
        }
        var index = Enumerable.Range(0, rule.Needs.Length).First(i => !rules.Holds(atom.Operands[i], rule.Needs[i]));
        var argument = atom.Operands[index];
        var need = rule.Needs[index];
        if (!IsCurved(argument))
        {
            Descend(
                step with
                {
                    Node = argument,
                    Wanted = need == ConvexInSize ? Affine : need,
                    Why = $"it is inside {atom.Origin.Text}",
                    Within = step,
                });
            return null;
        }
        var has = rules.Holds(argument, Convex) ? Convex : Concave;
        return need == ConvexInSize && _advice.For(argument, has == Convex ? Nonnegative : Nonpositive).Hints.Count > 0
            ? UnknownSign(step, argument, has == Convex ? Nonnegative : Nonpositive)
            : BadArgument(step, $"is {Wording.Of(has)}", need);
    }

    private Finding BadArgument(Step step, string actual, Property need)
    {
        var needed = need == ConvexInSize
            ? "affine, or convex and never negative, or concave and never positive"
            : Wording.Of(need);
        var part = step.Node.Exponent == -1 ? "divisor" : "argument";
        var message = $"{Fails(step)}, because its {part} {actual} and must be {needed}; {Cure(step)}";
        return new(Catalogue.WrongCurvature.Id, step.Node.Origin, message);
    }

    private Finding WrongCurvature(Step step)
    {
        if (step.Within is { } outer && IsCurved(step.Node))
            return BadArgument(
                outer, "has both convex and concave terms", step.Wanted == Affine ? ConvexInSize : Needed(outer));
        var origin = step.Node.Origin;
        var actual = rules.Holds(step.Node, Convex) ? "convex"
            : rules.Holds(step.Node, Concave) ? "concave"
            : "of no known curvature";
        var isEquality = step.Wanted == Affine && step.Obligation.Property == Affine;
        var cure = isEquality && step.Obligation.Row!.Relation == Relation.Equal
            ? "relax the equality to an inequality, or multiply by a copy of the variable that is in another block"
            : Cure(step);
        return new(
            isEquality ? Catalogue.NotAffine.Id : Catalogue.WrongCurvature.Id,
            step.Use is { } use && !use.Text.Contains(origin.Text) ? use : origin,
            $"{origin.Text} is {actual} in block {block}, "
                + $"but must be {Wording.Of(step.Wanted)} because {step.Why}; {cure}");
    }

    private static Property Needed(Step atom) => atom.Node.Rules.First(rule => rule.Gives == atom.Wanted).Needs[0];

    private string Fails(Step step) => $"{step.Node.Origin.Text} is not {Wording.Of(step.Wanted)} in block {block}";

    private static string Cure(Step step) =>
        $"rewrite it, or set AssumeConvex = true on {step.Obligation.Member.Name} "
        + "if you know that the whole is convex";

    /// <summary>A node that lacks the curvature wanted of it, and why that is wanted.</summary>
    private sealed record Step(Node Node, Property Wanted, string Why, Obligation Obligation)
    {
        /// <summary>Where to point if the node turns out to be sound in itself and written elsewhere.</summary>
        public Origin? Use { get; init; }

        /// <summary>The atom whose argument the node is part of.</summary>
        public Step? Within { get; init; }
    }
}
