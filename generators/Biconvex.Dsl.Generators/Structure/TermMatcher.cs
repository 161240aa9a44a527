using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>Finds which addends of a sum make a term, and says why a large one makes none.</summary>
internal sealed class TermMatcher(
    Model model, Member member, Definitions definitions, int firstTerm, List<Finding> findings)
{
    /// <summary>A longer sum is not searched for addends that belong together, which keeps the work linear.</summary>
    private const int MaxPartners = 8;

    private int _termCount = firstTerm;

    private string NextTerm => $"bcxTerm{_termCount + 1}";

    /// <summary>
    /// Takes the term that an addend begins out of a list, with the others of the same prediction: a log-likelihood is
    /// often written as two sums.
    /// </summary>
    /// <param name="addends">The addends of a sum.</param>
    /// <param name="at">The place of the one that is tried.</param>
    /// <param name="loops">
    /// The loops around the sum, for a term that spans them; null for a term of whole matrices.
    /// </param>
    public Contribution? Take(List<Expr> addends, int at, LoopNest? loops)
    {
        var origin = addends[at].Origin;
        if (loops is not null && Distance.Match(addends[at], NextTerm, definitions, model, loops) is { } distance)
            return Taken(distance, addends, [at]);
        if (Read([addends[at]], loops) is not var (reader, loss)
            || !LossReader.IsCurved(loss) && reader.Obstacle is null)
            return null;
        List<int> places = [at];
        for (var other = 0; other < addends.Count && addends.Count <= MaxPartners && reader.Obstacle is null; other++)
        {
            if (other != at && WeightedSquare.Match(loss) is null
                && Read([.. places.Append(other).Select(place => addends[place])], loops)
                    is ({ Obstacle: null }, _) both
                && Read([addends[other]], loops) is ({ Prediction: not null }, _))
            {
                (reader, loss) = both;
                places.Add(other);
            }
        }
        if (LossTerms.Write(NextTerm, loss, reader, loops ?? LoopNest.None, (model, member), origin) is { } term)
            return Taken(term, addends, places);
        if (reader is { HasMetContraction: true, Obstacle: { } obstacle } && member.Role != Role.Constraint)
        {
            var message = $"{origin.Text} has no kernel, because {obstacle}. It keeps values for each of its cells, "
                + "which is slow if they are many";
            findings.Add(new(Catalogue.SlowPath.Id, origin, message, IsError: false));
        }
        return null;
    }

    private Contribution Taken(Contribution term, List<Expr> addends, List<int> places)
    {
        _termCount++;
        foreach (var place in places.OrderByDescending(place => place))
            addends.RemoveAt(place);
        return term;
    }

    /// <summary>What some addends cost together in one cell. Null if one of them has no cells of that kind.</summary>
    private (LossReader Reader, Formula Loss)? Read(List<Expr> addends, LoopNest? loops)
    {
        var cells = addends.ConvertAll(addend => Cell(addend, isInLoop: loops is not null));
        if (cells.Exists(cell => cell is null || cell.Shape != cells[0]?.Shape))
            return null;
        var reader = new LossReader(model, definitions, loops ?? LoopNest.None);
        Formula[] losses = [.. cells.Select(cell => reader.Read(cell!))];
        var isOfAnotherShape = reader.Prediction is { } prediction
            && prediction.Axes - prediction.Indices.Count != (int)cells[0]!.Shape;
        return isOfAnotherShape ? null : (reader, losses is [var only] ? only : new Plus(losses));
    }

    /// <summary>In a loop, an addend is a cell or sums over a line of them. Outside, it sums over a matrix.</summary>
    private Expr? Cell(Expr addend, bool isInLoop)
    {
        var monomial = new Monomial(addend, definitions);
        if (monomial.Factors.FindAll(factor => !Tree.IsData(factor)) is not [var sum]
            || !monomial.Divisors.TrueForAll(Tree.IsData)
            || LossReader.Summand(definitions.Open(sum), definitions) is not { } summand
            || Factors.IsContraction(definitions.Open(sum)))
            return isInLoop ? addend : null;
        monomial.Factors[monomial.Factors.IndexOf(sum)] = summand;
        return summand.Shape == (isInLoop ? Shape.Vector : Shape.Matrix) ? monomial.ToExpr() : null;
    }
}
