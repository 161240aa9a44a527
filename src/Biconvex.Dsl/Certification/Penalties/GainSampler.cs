using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Certification;

/// <summary>What sampling found of one block's gain from a shift s, over Σ sᵢᵖ.</summary>
/// <param name="Ratio">The largest seen.</param>
/// <param name="GrowsNear">Whether it was still growing at the smallest shift.</param>
/// <param name="GrowsFar">Whether it was still growing at the largest.</param>
/// <param name="IsBoundedBelow">
/// Whether the objective is proved to have a lower bound in the block, as Theorem 2 needs.
/// </param>
internal sealed record Survey(double Ratio, bool GrowsNear, bool GrowsFar, bool IsBoundedBelow);

/// <summary>
/// For p &lt; 1, seeks the points at which one block gains most for the penalty that it pays. It solves perturbed
/// problems over fourteen decades, for all rows together and for single rows, scans the ray to each answer, and climbs
/// from the best by majorisation.
/// </summary>
internal sealed class GainSampler(Inspection inspection, int block, double exponent)
{
    /// <summary>
    /// The ratio still grows if one step of the shift raises it by this factor: near the point, and far from it.
    /// </summary>
    private const double NearGrowth = 1.05, FarGrowth = 1.01;

    /// <summary>A climb ends once the ratio rises by less than this share.</summary>
    private const double MinRise = 1e-4;

    /// <summary>How finely a ray is scanned, in octaves.</summary>
    private const double MinOctave = 1e-5;

    /// <summary>An excess this small beside the largest is what a solve left.</summary>
    private const double NegligibleExcess = 1e-4;

    private const double Step = 100;
    private const int MaxSingleRows = 8, MaxClimbs = 6;

    /// <summary>Shifts, as multiples of each row's size.</summary>
    private static readonly double[] Sizes = [1e-6, 1e-4, 1e-2, 1, 1e2, 1e4, 1e6, 1e8];

    /// <summary>A sample that is slow to settle is given up, as there are many others.</summary>
    private readonly BlockProblem _problem = new(inspection, block) { MaxSweeps = 1000 };

    /// <summary>What a feasible point violates within its tolerance is not charged.</summary>
    private readonly double[] _free = inspection.IsFeasible
        ? inspection.Violations()
        : new double[inspection.Problem.Rows.Length];
    private readonly List<(double Gain, double Cost)> _seen = [];

    public Survey Survey(double[]? multipliers)
    {
        var problem = inspection.Problem;
        var variables = inspection.Problem.Block(block);
        if (multipliers?.All(multiplier => multiplier == 0) == true)
            return new(0, GrowsNear: false, GrowsFar: false, IsBoundedBelow: true);

        var gains = Explore(multipliers);
        var isBoxed = Enumerable.Range(variables.Start, variables.Count)
            .All(j => double.IsFinite(problem.Upper[j] - problem.Lower[j]));
        var pace = Math.Pow(Step, exponent);
        var (before, last) =
            gains.Zip(gains.Skip(1)).LastOrDefault(pair => !double.IsNaN(pair.First) && !double.IsNaN(pair.Second));
        return new(
            _seen.Select(seen => Ratio(seen.Gain, seen.Cost)).DefaultIfEmpty().Max(),
            GrowsNear: multipliers is null
                && (double.IsPositiveInfinity(gains[0])
                    || (gains[0] > 10 * _problem.Tolerance && gains[0] * pace > NearGrowth * gains[1])),
            GrowsFar: !isBoxed && last > FarGrowth * pace * before + _problem.Tolerance,
            isBoxed);
    }

    /// <summary>At an infeasible point: whether some sample has a lower H_p.</summary>
    public bool FindsLower(double rho)
    {
        var here = Sample(inspection.Point);
        Scan(Majorise(here, rho));
        Scan(_problem.Minimize(_free).Point);
        Explore(multipliers: null);
        return _seen.Exists(
            seen => seen.Gain > rho * (seen.Cost - here.Cost * (1 - inspection.Options.OptimalityTolerance)));
    }

    private static double Ratio(double gain, double cost) => gain > 0 && cost > 0 ? gain / cost : 0;

    /// <summary>
    /// Returns the gains from shifting all rows. They alone tell how the ratio ends, since any shift is below one of
    /// them.
    /// </summary>
    private List<double> Explore(double[]? multipliers)
    {
        var rows =
            inspection.PenalisedRows.Where(row => inspection.Problem.Rows[row].Kind != RowKind.Vacuous).ToArray();
        var dearest = rows
            .Where(
                row => rows.Length > 1 && inspection.Level(row, inspection.Row(row)) >= -inspection.RowTolerance(row))
            .OrderByDescending(
                row => Math.Abs(multipliers?[row] ?? 1) * Math.Pow(inspection.RowSizes[row], 1 - exponent));
        foreach (var row in dearest.Take(MaxSingleRows))
            Relax([row], Sizes[2..^2]);
        return Relax(rows, Sizes);
    }

    /// <summary>The gain at each size, NaN where it could not be found, until a larger shift gains no more.</summary>
    private List<double> Relax(int[] rows, double[] sizes)
    {
        List<double> gains = [];
        var from = inspection.Point;
        var best = default(Witness);
        foreach (var size in sizes)
        {
            double[] shifts = [.. _free];
            foreach (var row in rows)
                shifts[row] += size * inspection.RowSizes[row];
            var optimum = _problem.Minimize(shifts, from);
            gains.Add(optimum.IsSettled ? inspection.Objective - optimum.Value : double.NaN);
            best = Better(best, Scan(optimum.Point));
            if (optimum.IsSettled && double.IsFinite(optimum.Value))
                from = optimum.Point;

            // The gain is concave in the shift, so once it is level it stays level.
            if (gains is [.., var before, var last]
                && size > 1
                && (double.IsInfinity(last) || last <= before + _problem.Tolerance))
                break;
        }
        Climb(best!);
        return gains;
    }

    private void Climb(Witness best)
    {
        for (var climb = 0; climb < MaxClimbs && best.Ratio > 0; climb++)
        {
            var next = Scan(Majorise(best, best.Ratio));
            if (next.Ratio <= best.Ratio * (1 + MinRise))
                return;
            best = next;
        }
    }

    /// <summary>Minimises H_p with each power replaced by its tangent at the witness, which lies above it.</summary>
    private double[] Majorise(Witness witness, double rho)
    {
        var prices = witness.Excesses.Select(
            (excess, row) => rho * exponent * Math.Pow(Math.Max(excess, inspection.RowTolerance(row)), exponent - 1));
        return _problem.MinimizePenalised([.. prices], _free, witness.Point);
    }

    /// <summary>
    /// The best point on the ray from the inspected point through another: by doubling, and then by halving the step.
    /// </summary>
    private Witness Scan(double[] through)
    {
        var best = Along(through, 0);
        var at = 0.0;
        void Try(double octave)
        {
            if (Along(through, octave) is var witness && witness.Ratio > best.Ratio)
            {
                best = witness;
                at = octave;
            }
        }

        for (var octave = -8; octave <= 8; octave++)
            Try(octave);
        for (var step = 0.5; step > MinOctave && best.Ratio > 0; step /= 2)
        {
            var centre = at;
            Try(centre - step);
            Try(centre + step);
        }
        return best;
    }

    private Witness Along(double[] through, double octave)
    {
        var problem = inspection.Problem;
        var length = Math.Pow(2, octave);
        return Sample(
            [
                .. inspection.Point.Select((start, j) =>
                    Math.Clamp(start + length * (through[j] - start), problem.Lower[j], problem.Upper[j])),
            ]);
    }

    private Witness Sample(double[] point)
    {
        var evaluator = inspection.Evaluator;
        var sizes = inspection.RowSizes;
        var tolerance = _problem.Tolerance;
        evaluator.EvaluateAt(point);
        var excesses = new double[_free.Length];
        foreach (var row in inspection.PenalisedRows)
            excesses[row] = Math.Max(inspection.Level(row, evaluator.Row(row)) - _free[row], 0);

        // A root magnifies what a solve leaves in the rows that it holds at zero, so that is cleared where it is small
        // beside the rest.
        var largest = excesses.Select((excess, row) => excess / sizes[row]).DefaultIfEmpty().Max();
        var cost = excesses.Where((excess, row) =>
            !(excess <= Math.Min(inspection.RowTolerance(row), NegligibleExcess * largest * sizes[row])))
            .Sum(excess => Math.Pow(excess, exponent));
        var gain = inspection.Objective - evaluator.Objective - tolerance;
        _seen.Add((gain, cost));
        return new(point, excesses, cost, Ratio(gain, cost));
    }

    private static Witness Better(Witness? first, Witness second) => first?.Ratio >= second.Ratio ? first : second;

    private sealed record Witness(double[] Point, double[] Excesses, double Cost, double Ratio);
}
