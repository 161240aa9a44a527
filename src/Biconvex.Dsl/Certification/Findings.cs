using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

/// <summary>
/// The answers behind a certificate. Each is worked out once, by the first thread to ask and with tools of its own,
/// and then lets go of the problem.
/// </summary>
internal sealed class Findings(
    Outline? outline,
    Lazy<Standing> standing,
    Lazy<Finding> common,
    Lazy<PartialFindings> partial,
    Lazy<Improvement?> improvement)
{
    private const string Forgotten =
        "A certificate that was read from JSON has no multipliers. Call Certify on the model.";

    public const string Unchecked =
        "Nothing was checked: the solve stopped before it had evaluated a point. Call Certify on the model.";

    public bool IsRecalled => outline is null;

    public Outline Outline =>
        outline ?? throw new InvalidOperationException(Standing.IsUnchecked ? Unchecked : Forgotten);

    public Standing Standing => standing.Value;

    public Finding Common => common.Value;

    public IReadOnlyList<Finding> Blocks => partial.Value.Blocks;

    /// <summary>At a feasible point, why it is no partial optimum; else null.</summary>
    public Improvement? Improvement => improvement.Value;

    public bool IsKkt => Common.Holds;

    public bool IsPartialKkt => partial.Value.Holds;

    public bool IsPartialOptimum => Standing.Holds && Improvement is null;

    /// <summary>
    /// Takes what a solve has already checked. It costs at most one gradient, and keeps nothing of the problem's data.
    /// </summary>
    public static Findings OfKktPoint(Problem problem, Iterate iterate, SolveOptions options)
    {
        var prices = Prices.None;
        var violation = 0.0;
        if (problem.Rows.Length > 0)
        {
            var evaluator = new Evaluator(problem);
            iterate.Point.CopyTo(evaluator.Point);
            evaluator.Evaluate(parts: Array.Exists(problem.Rows, row => row.IsDomain) ? Parts.All : Parts.Constraints);
            violation = evaluator.MaxViolation();
            prices = new(evaluator, iterate, block: null, options.FeasibilityTolerance);
        }
        var finding = new Finding(prices, null);
        return new(
            new(problem),
            new(new Standing(true, violation, [])),
            new(finding),
            new(PartialFindings.All(finding, problem.BlockCount)),
            new(value: null));
    }

    public static Findings Deferred(
        Problem problem, double[] point, SolveOptions options, Iterate? hint, IReadOnlyList<Iterate>? blockHints)
    {
        Inspection Inspect() => new(problem, point, options);

        var standing = new Lazy<Standing>(() => Standing.Of(Inspect()));
        var common = new Lazy<Finding>(
            () => standing.Value.Holds ? Finding.Of(Inspect(), block: null, hint) : Finding.Infeasible);
        var partial = new Lazy<PartialFindings>(() =>
            common.Value.Holds || !standing.Value.Holds
                ? PartialFindings.All(common.Value, problem.BlockCount)
                : PartialFindings.Of(Inspect(), block => blockHints?.ElementAtOrDefault(block - 1) ?? hint));
        var improvement = new Lazy<Improvement?>(
            () => partial.Value.Holds || !standing.Value.Holds ? null : partial.Value.Improve(Inspect()));
        return new(new(problem), standing, common, partial, improvement);
    }

    public static Findings Recalled(Standing standing, bool isPartialOptimum, bool isPartialKkt, bool isKkt) => new(
        outline: null,
        new(standing),
        new(new Finding(isKkt ? Prices.None : null, null)),
        new(new PartialFindings(isPartialKkt, [])),
        new(isPartialOptimum ? null : new Improvement(0, 0, IsProved: false)));

    /// <summary>Of one block, or the common ones for null.</summary>
    public Prices PricesOf(int? block)
    {
        if (block is not { } one)
        {
            return Common.Prices ?? throw new InvalidOperationException(IsPartialKkt
                ? "The point has no common multipliers, so it is not a KKT point. Each block has its own: "
                    + "pass a block number."
                : $"The point has no multipliers, so it is not a KKT point: {Common.Reason}.");
        }
        Outline.RequireBlock(one, Outline.BlockCount);
        return IsPartialKkt ? Blocks[one - 1].Prices! : throw new InvalidOperationException(
            $"The point has no multipliers, so it is not a partial KKT point: "
            + $"{Blocks.First(finding => !finding.Holds).Reason}.");
    }
}

/// <summary>What was found in each block alone.</summary>
internal sealed record PartialFindings(bool Holds, Finding[] Blocks)
{
    public static PartialFindings All(Finding finding, int blockCount) =>
        new(finding.Holds, [.. Enumerable.Repeat(finding, blockCount)]);

    public static PartialFindings Of(Inspection inspection, Func<int, Iterate?> hintFor)
    {
        Finding[] blocks = [.. inspection.Blocks.Select(block => Finding.Of(inspection, block, hintFor(block)))];
        return new(Array.TrueForAll(blocks, finding => finding.Holds), blocks);
    }

    /// <summary>A block with multipliers is at its minimum by convexity. Any other is minimised to see.</summary>
    public Improvement? Improve(Inspection inspection) =>
        inspection.Blocks.Where(block => !Blocks[block - 1].Holds)
            .Select(block => Improvement.Find(inspection, block))
            .FirstOrDefault(found => found is not null);
}
