using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>A loss of the form data × (data × (±z + data))², for which the runtime has Gram matrices.</summary>
internal sealed class WeightedSquare
{
    private WeightedSquare()
    {
    }

    public bool IsNegated { get; private set; }

    /// <summary>What multiplies or divides the square, and what does so inside it.</summary>
    public List<(Formula Value, bool Divides, bool IsInside)> Weights { get; } = [];

    /// <summary>What adds up to the z at which the loss vanishes.</summary>
    public List<(Formula Value, bool IsNegated)> Target { get; } = [];

    /// <summary>Null if the loss is of another form.</summary>
    public static WeightedSquare? Match(Formula loss)
    {
        var square = new WeightedSquare();
        if (square.WithoutWeights(loss, isInside: false) is not AtomCall { Atom: SquareAtom, X: var root })
            return null;
        var residual = square.WithoutWeights(root, isInside: true);
        var terms = residual is Plus ? residual.Children : [residual];
        if (!Magnitude(terms[0]).Equals(LossReader.Z) || terms.Skip(1).Any(term => term.Blocks != 0))
            return null;
        square.Target.AddRange(terms.Skip(1).Select(term => (Magnitude(term), term is Minus == terms[0] is Minus)));
        return square.Weights.Select(weight => weight.Value).Concat(square.Target.Select(part => part.Value))
            .All(value => value is Leaf or Literal)
            ? square
            : null;
    }

    private static Formula Magnitude(Formula x) => x is Minus ? -x : x;

    private Formula WithoutWeights(Formula formula, bool isInside)
    {
        switch (formula)
        {
            case Minus:
                IsNegated ^= !isInside;
                return WithoutWeights(-formula, isInside);
            case Times { Children: [{ Blocks: 0 } weight, var rest] }:
                Weigh(weight, divides: false, isInside);
                return WithoutWeights(rest, isInside);
            case Times or Over when formula.Children is [var rest, { Blocks: 0 } weight]:
                Weigh(weight, divides: formula is Over, isInside);
                return WithoutWeights(rest, isInside);
            default:
                return formula;
        }
    }

    private void Weigh(Formula weight, bool divides, bool isInside)
    {
        IsNegated ^= weight is Minus && !isInside;
        if (weight is not (Minus or Times or Over))
            Weights.Add((weight, divides, isInside));
        for (var k = 0; weight is Minus or Times or Over && k < weight.Children.Count; k++)
            Weigh(weight.Children[k], divides ^ (weight is Over && k == 1), isInside);
    }
}
