using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Relaxing;

namespace Biconvex.Dsl.Global.Search;

/// <summary>Narrows a box by its relaxation, keeping every point that is better than the incumbent.</summary>
internal sealed class Tightener(FactorableProgram program, Relaxation relaxation, Propagator propagator)
{
    /// <summary>A point this share of a range from its end shows that the end is not worth trying.</summary>
    private const double Near = 0.02;

    /// <summary>The pivots that one round may take.</summary>
    private const int MaxWork = 20_000;

    /// <summary>The columns whose ranges shape an envelope.</summary>
    private readonly int[] _factors =
    [
        .. program.Operations.Where(operation => operation.IsBranchedOn)
            .SelectMany(operation => operation.Arguments)
            .Distinct(),
    ];

    /// <summary>How many pivots have gone to narrowing by optimising.</summary>
    public long Work { get; private set; }

    /// <summary>After a solve that gave this bound: no column may cost more than the room up to a ceiling.</summary>
    public void ByReducedCosts(Box box, double bound, double ceiling)
    {
        var room = ceiling - bound + Box.Rounding * (Math.Abs(ceiling) + Math.Abs(bound));
        for (var column = 0; column < program.ColumnCount && double.IsFinite(room); column++)
        {
            var cost = relaxation.Simplex.ReducedCost(column);
            if (cost > 0)
                box.Narrow(column, double.NaN, box.Lower[column] + room / cost);
            else if (cost < 0)
                box.Narrow(column, box.Upper[column] + room / cost, double.NaN);
        }
    }

    /// <summary>
    /// Minimises and maximises each factor over the relaxation, but for ends that some point has reached, after
    /// Gleixner, Berthold, Müller and Weltge (2017). Returns the mean share by which their ranges shrank.
    /// The root also seeks ranges for the variables that have none, since a safe bound needs them.
    /// </summary>
    public double ByOptimising(Box box, WarmStart start, double ceiling, bool isRoot)
    {
        var simplex = relaxation.Simplex;
        var unbounded = Enumerable.Range(0, isRoot ? program.Variables.Length : 0).Where(j => !box.IsBounded(j));
        int[] columns = [.. _factors.Union(unbounded)];
        var widths = Array.ConvertAll(columns, box.Width);
        List<(int Column, int Sign)> ends = [.. columns.SelectMany(column => new[] { (column, 1), (column, -1) })];
        double Distance((int Column, int Sign) end)
        {
            var column = end.Column;
            var width = box.Width(end.Column);
            var distance = end.Sign * (simplex.Point[column] - (end.Sign > 0 ? box.Lower : box.Upper)[column]);
            return !(distance > 0 && width > 0) ? 0 : double.IsFinite(width) ? distance / width : 1;
        }

        var begun = simplex.Work;
        relaxation.Load(box, start, propagator.Slackened(ceiling));
        while (simplex.Work < begun + MaxWork && !box.IsEmpty)
        {
            if (simplex.IsSolved)
                ends.RemoveAll(end => Distance(end) < Near);
            if (ends.Count == 0)
                break;

            // The nearest end is the fewest pivots away.
            var (column, sign) = ends.MinBy(Distance);
            ends.Remove((column, sign));
            var least = simplex.Minimise(Affine.Of(column, sign));
            box.IsEmpty |= least == double.PositiveInfinity;
            box.Narrow(column, sign > 0 ? least : double.NaN, sign > 0 ? double.NaN : -least);
            relaxation.Linear.SetRange(column, box.Lower[column], box.Upper[column]);
        }
        propagator.Run(box, ceiling);
        Work += simplex.Work - begun;
        return columns.Zip(widths, (column, old) => box.Width(column) < old ? 1 - box.Width(column) / old : 0)
            .DefaultIfEmpty()
            .Average();
    }
}
