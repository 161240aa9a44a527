using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Relaxing;

namespace Biconvex.Dsl.Global.Search;

/// <summary>
/// Looks for a feasible point by fixing one factor of each product, which makes the relaxation exact, and then the
/// other factors in turn. It is the undercover heuristic of Berthold and Gleixner (2014), and costs about a node.
/// </summary>
internal sealed class FactorFixer(FactorableProgram program)
{
    /// <summary>The turns go on while each gains this share of the objective.</summary>
    private const double MinGain = 1e-5;

    private const int MaxTurns = 6;

    private readonly Relaxation _relaxation = new(program, []);
    private readonly WarmStart[] _starts = [WarmStart.None, WarmStart.None];

    /// <summary>The variables are in the order of their blocks, so the left factors are of the earlier ones.</summary>
    private readonly int[][] _covers = [Factors(program, 0), Factors(program, 1)];

    public long Work => _relaxation.Simplex.Work;

    /// <summary>Begins once with each side.</summary>
    public void Improve(Incumbent incumbent, double[] point, Box whole)
    {
        for (var side = 0; side < 2; side++)
            Alternate(incumbent, point, whole, side);
    }

    private static int[] Factors(FactorableProgram program, int side) =>
    [
        .. program.Operations.Where(operation => operation is Product { IsImplied: false })
            .Select(product => product.Arguments[side])
            .Distinct(),
    ];

    private void Alternate(Incumbent incumbent, double[] point, Box whole, int side)
    {
        var simplex = _relaxation.Simplex;
        for (var (turn, last) = (0, double.PositiveInfinity); turn < MaxTurns; turn++, side = 1 - side)
        {
            var box = whole.Clone();
            foreach (var column in _covers[side])
                box.Lower[column] = box.Upper[column] = box.Clamp(column, point[column]);
            _relaxation.Load(box, _starts[side]);
            var value = simplex.Minimise(program.Objective);
            _starts[side] = _relaxation.Save();
            if (!simplex.IsSolved || !(value < last - MinGain * Math.Abs(value)))
                return;
            point = simplex.Point;
            last = value;
            if (value + MinGain * MinGain * Math.Abs(value) < incumbent.Objective)
                incumbent.Offer(program.PointOf(point));
        }
    }
}
