using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Simplex;

namespace Biconvex.Dsl.Global.Search;

/// <summary>
/// Looks for feasible points near that of a relaxation. Effort is counted in pivots and never in seconds, so that a
/// search on one thread repeats exactly.
/// </summary>
internal sealed class PointFinder(Tree tree, FactorableProgram program, DualSimplex simplex)
{
    /// <summary>A point that misses no operation by more than this is worth checking as it is.</summary>
    private const double NearlyFeasible = 1e-4;

    /// <summary>The share of the search's pivots that may go to fixing factors.</summary>
    private const double FixingShare = 0.1;

    /// <summary>The pivots between two runs of POPFA. They grow by a quarter after each run that is in vain.</summary>
    private long _interval = 3000;

    private readonly FactorFixer _fixer = new(program);
    private long _nextDescent;

    /// <param name="error">By how much the relaxation's point misses the operations.</param>
    /// <param name="whole">The box of the root.</param>
    public void Look(double error, Box whole)
    {
        var incumbent = tree.Incumbent;
        var isDue = _fixer.Work <= FixingShare * simplex.Work;
        if (isDue || error < NearlyFeasible)
            incumbent.Offer(program.PointOf(simplex.Point));
        if (isDue && error > 0 && tree.Settings.FixesFactors)
            _fixer.Improve(incumbent, simplex.Point, whole);

        var cutoff = tree.Cutoff;
        var isOpen = !simplex.IsSolved || program.Objective.At(simplex.Point) < cutoff;
        if (!isOpen || simplex.Work < _nextDescent || !tree.Settings.SearchesLocally)
            return;
        incumbent.Descend(program.PointOf(simplex.Point));
        _interval += incumbent.Objective < cutoff ? 0 : _interval / 4;
        _nextDescent = simplex.Work + _interval;
    }
}
