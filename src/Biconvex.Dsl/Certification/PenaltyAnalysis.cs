using System.Diagnostics.CodeAnalysis;
using Biconvex.Dsl.Certification;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl;

/// <summary>
/// Questions about the penalty function H_p = h + ρ Σ max(gᵢ, 0)ᵖ at one point. h is the objective as minimised, so the
/// negative of one that is maximised; the gᵢ are the rows outside the domain; an equality counts as |g|. An analysis
/// keeps the point at which it was made, reads the model's data at each question, and never changes the model.
/// </summary>
public sealed class PenaltyAnalysis
{
    private readonly CompiledModel _model;
    private readonly SolveOptions _options;
    private readonly double[] _point;
    private readonly (string Name, View Slots)[] _layout;

    internal PenaltyAnalysis(CompiledModel model, SolveOptions options)
    {
        var problem = Problem.Bind(model.Holding(options.Hold));
        _model = model;
        _options = options;
        _point = problem.Current;
        _layout = Array.ConvertAll(problem.Variables, variable => (variable.Name, variable.Slots));
    }

    /// <summary>H_p at the point. It is infinite where the model is not defined.</summary>
    /// <param name="rho">ρ, in the model's own units.</param>
    /// <param name="exponent">p: above 0 and at most 1, or 2.</param>
    public double Value(double rho, double exponent = 1)
    {
        Require(rho, exponent);
        return Inspect().PenaltyFunction(rho, exponent);
    }

    /// <summary>
    /// Whether each block, moving alone within its bounds, can satisfy every inequality strictly and every equality.
    /// A partial optimum then has multipliers, by Theorem 1.
    /// </summary>
    public bool HasPartialSlaterPoint()
    {
        var inspection = Inspect();
        return inspection.Blocks.All(block =>
            inspection.Problem.Block(block).Count == 0 || new BlockProblem(inspection, block).HasSlaterPoint());
    }

    /// <summary>
    /// Whether the point is a partial optimum of H_p at this ρ: no one block can lower it. For p &lt; 1 a yes may rest
    /// on sampling.
    /// </summary>
    /// <param name="rho">ρ, in the model's own units.</param>
    /// <param name="exponent">p: above 0 and at most 1, or 2.</param>
    [SuppressMessage(
        "ApiDesign",
        "RS0027",
        Justification = "The longer overload takes an out argument, so no call can bind to both.")]
    public bool IsExact(double rho, double exponent = 1) => IsExact(rho, exponent, out _);

    /// <summary>Whether the point is a partial optimum of H_p at this ρ, and how that is known.</summary>
    /// <param name="rho">ρ, in the model's own units.</param>
    /// <param name="exponent">p: above 0 and at most 1, or 2.</param>
    /// <param name="evidence">What the answer rests on.</param>
    public bool IsExact(double rho, double exponent, out Evidence evidence)
    {
        Require(rho, exponent);
        (var isExact, evidence) = new Exactness(Inspect(), exponent).At(rho);
        return isExact;
    }

    /// <summary>
    /// The ρ* above which Theorems 2 and 3 prove H_p exact, from the smallest multipliers that serve. For p = 1 no
    /// lower ρ is exact. Null if the point has no partial KKT multipliers; for p &lt; 1, if no lower bound is given;
    /// and for p = 2, unless the multipliers are all 0.
    /// </summary>
    /// <param name="exponent">p: above 0 and at most 1, or 2.</param>
    /// <param name="objectiveLowerBound">
    /// A number that h is never below within the domain, whether or not the rows hold. It is taken on trust.
    /// </param>
    public double? ExactnessThreshold(double exponent = 1, double? objectiveLowerBound = null)
    {
        Require(rho: 0, exponent);
        var inspection = Inspect();
        if (objectiveLowerBound is { } bound
            && (double.IsNaN(bound) || bound > inspection.Objective + inspection.GainTolerance(block: null)))
        {
            throw new ArgumentOutOfRangeException(nameof(objectiveLowerBound), bound, FormattableString.Invariant(
                $"It is no lower bound: the objective, as minimised, is {inspection.Objective} at this very point."));
        }
        return new Exactness(inspection, exponent).Threshold(objectiveLowerBound);
    }

    /// <summary>
    /// The least h that one block can reach when every row is relaxed to g ≤ shift, and every equality to |g| ≤ shift.
    /// It is +∞ if no point satisfies them, and −∞ if h falls without limit.
    /// </summary>
    /// <param name="block">The block that moves, counted from 1.</param>
    /// <param name="shift">In the rows' own units. A negative shift tightens them.</param>
    /// <exception cref="InvalidOperationException">
    /// The block's problem could not be solved to the tolerances.
    /// </exception>
    public double PerturbedOptimum(int block, double shift)
    {
        var inspection = Inspect();
        return Perturb(inspection, block, [.. inspection.PenalisedRows.Select(_ => shift)]);
    }

    /// <summary>
    /// The least h that one block can reach when each row is relaxed by its own shift.
    /// It is +∞ if no point satisfies them, and −∞ if h falls without limit.
    /// </summary>
    /// <param name="block">The block that moves, counted from 1.</param>
    /// <param name="shift">
    /// One for each row, constraint by constraint in the order of declaration. The domain's rows may be left out; they
    /// never move.
    /// </param>
    /// <exception cref="InvalidOperationException">
    /// The block's problem could not be solved to the tolerances.
    /// </exception>
    public double PerturbedOptimum(int block, IEnumerable<double> shift)
    {
        ArgumentNullException.ThrowIfNull(shift);
        return Perturb(Inspect(), block, [.. shift]);
    }

    /// <summary>
    /// Whether the point is stable, and locally stable, in the sense of Definition 4. A point that is no partial
    /// optimum is neither.
    /// </summary>
    /// <param name="exponent">p: above 0 and at most 1, or 2.</param>
    public PenaltyStability Stability(double exponent = 1)
    {
        Require(rho: 0, exponent);
        return new Exactness(Inspect(), exponent).Stability();
    }

    /// <summary>What the theory says of the point for p = 1, and what to try next.</summary>
    public override string ToString() => AnalysisText.Of(Inspect());

    private static void Require(double rho, double exponent)
    {
        if (rho is not (>= 0 and < double.PositiveInfinity))
            throw new ArgumentOutOfRangeException(nameof(rho), rho, "The penalty rho must be finite and not negative.");
        if (exponent is not ((> 0 and <= 1) or 2))
            throw new ArgumentOutOfRangeException(
                nameof(exponent), exponent, "The exponent must be above 0 and at most 1, or 2.");
    }

    private static double Perturb(Inspection inspection, int block, double[] shift)
    {
        var problem = inspection.Problem;
        var penalised = inspection.PenalisedRows;
        Outline.RequireBlock(block, problem.BlockCount);
        if (!Array.TrueForAll(shift, double.IsFinite))
            throw new ArgumentOutOfRangeException(
                nameof(shift), Array.Find(shift, value => !double.IsFinite(value)), "A shift must be finite.");
        if (shift.Length != penalised.Length && shift.Length != problem.Rows.Length)
        {
            var counts = problem.Constraints.Select(constraint =>
                $"{constraint.Name} "
                + $"{penalised.Count(row => row >= constraint.Rows.Start && row < constraint.Rows.End)}");
            throw new ArgumentException(
                $"The shift has {shift.Length} entries, and needs {penalised.Length}: "
                + $"one for each row outside the domain ({string.Join(", ", counts)}).",
                nameof(shift));
        }

        var shifts = new double[problem.Rows.Length];
        for (var k = 0; k < penalised.Length; k++)
            shifts[penalised[k]] = shift[shift.Length == penalised.Length ? k : penalised[k]];
        var optimum = new BlockProblem(inspection, block).Minimize(shifts);
        return optimum.IsSettled ? optimum.Value : throw new InvalidOperationException(
            $"The perturbed problem of block {block} could not be solved to the tolerances. "
            + "Pass looser ones to Analyze, or try a smaller shift.");
    }

    private Inspection Inspect()
    {
        var problem = Problem.Bind(_model);
        if (problem.Variables.Length != _layout.Length)
            throw new ModelException("The model has other variables than it had at first. Call Analyze again.");
        var point = new double[problem.VariableCount];
        foreach (var ((name, then), now) in _layout.Zip(problem.Variables, (kept, variable) => (kept, variable.Slots)))
        {
            if (then.Rows != now.Rows || then.Columns != now.Columns)
                throw new ModelException(
                    $"{name} had the size {then.Size} when the analysis was made, and now has {now.Size}. "
                    + "Call Analyze again.");
            for (var k = 0; k < now.Count; k++)
                point[now.Flat(k)] = _point[then.Flat(k)];
        }
        return new(problem, point, _options);
    }
}
