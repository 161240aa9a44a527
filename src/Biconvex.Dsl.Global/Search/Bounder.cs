using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Relaxing;

namespace Biconvex.Dsl.Global.Search;

/// <summary>Raises the bound of a node: propagates, solves the relaxation, adds tangents, and does so again.</summary>
internal sealed class Bounder(
    Tree tree, FactorableProgram program, Relaxation relaxation, Propagator propagator, Tightener tightener)
{
    /// <summary>Tangents are added while a round of them closes this share of the node's gap.</summary>
    private const double WorthwhileRound = 0.05;

    /// <summary>The most rounds in one go, which also ends those of a relaxation that stays unbounded.</summary>
    private const int MaxRounds = 50;

    /// <summary>Where the last relaxation ended, with the tangents that smaller boxes are to inherit.</summary>
    public WarmStart Start { get; set; } = WarmStart.None;

    /// <summary>Whether the last point lay below no tangent.</summary>
    public bool IsOutOfTangents { get; private set; }

    /// <summary>How far a bound is from closing a node. Without an incumbent, a guess.</summary>
    public double GapAbove(double bound) =>
        double.IsFinite(tree.Cutoff) ? tree.Cutoff - bound : 0.01 * Math.Max(1, Math.Abs(bound));

    /// <summary>Narrows the box too. Returns whether the node is still open.</summary>
    /// <param name="node">Whose bound it is.</param>
    /// <param name="box">What is left of the node's box.</param>
    /// <param name="persists">Whether to keep the slack tangents, and to go on adding more whatever they gain.</param>
    public bool Raise(Node node, Box box, bool persists = false)
    {
        // Cutting planes can cycle if the slack ones are dropped at once.
        var remembered = 4 * program.ColumnCount + MaxRounds;
        var inherited = node.Depth == 0 ? program.ColumnCount : 0;
        for (var (round, last) = (1, double.NegativeInfinity); ; round++)
        {
            var best = tree.Incumbent.Objective;
            var cutoff = tree.Cutoff;
            var bound = double.PositiveInfinity;
            if (propagator.Run(box, best))
            {
                relaxation.Load(box, Start);
                bound = relaxation.Simplex.Minimise(program.Objective, cutoff);
            }
            node.Bound = Math.Max(node.Bound, bound);
            if (node.Bound >= cutoff)
                return false;
            tightener.ByReducedCosts(box, bound, best);

            var isWorthwhile = persists || !(bound - last < WorthwhileRound * GapAbove(bound));
            IsOutOfTangents = isWorthwhile && relaxation.Separate(relaxation.Simplex.Point, box) == 0;
            var isLast = !isWorthwhile || IsOutOfTangents || round == MaxRounds;
            Start = relaxation.Save(latest: !isLast || persists ? remembered : inherited);
            if (isLast)
                return true;
            last = bound;
        }
    }

    /// <summary>Adds the tangents at a point. At the optimum of a smooth convex model, they are its proof.</summary>
    public void AddTangents(double[] point, Box box) =>
        Start = Start with { Cuts = [.. Start.Cuts, .. relaxation.Tangents(program.Lift(point), box)] };
}
