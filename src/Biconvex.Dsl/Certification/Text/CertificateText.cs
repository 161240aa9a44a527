using System.Globalization;
using System.Text;

namespace Biconvex.Dsl.Certification;

/// <summary>Puts a certificate into words.</summary>
internal sealed class CertificateText
{
    private const int MaxListed = 8;

    /// <summary>About what is lost when a point is written down to four decimals.</summary>
    private const double LargestRounding = 1e-4;

    private static readonly CultureInfo Culture = CultureInfo.InvariantCulture;

    private readonly StringBuilder _text = new();
    private readonly Findings _findings;

    private CertificateText(Findings findings) => _findings = findings;

    public static string Of(Findings findings)
    {
        if (findings.IsRecalled)
            return Headline(findings);
        var writer = new CertificateText(findings);
        writer.Write();
        return writer._text.ToString().TrimEnd();
    }

    private static string Headline(Findings findings) => findings switch
    {
        { Standing.IsUnchecked: true } => Findings.Unchecked,
        { Standing.Holds: false } => "Not feasible.",
        { IsKkt: true } => "A KKT point: feasible, and stationary in all blocks together.",
        { IsPartialKkt: true } =>
            "A partial optimum, but not a KKT point: each block has multipliers, and no one set serves them all.",
        { IsPartialOptimum: true } =>
            "A partial optimum without multipliers: no one block can gain more than the tolerance.",
        _ => "Feasible, but not shown to be a partial optimum.",
    };

    private void Write()
    {
        _text.AppendLine(
            _findings.Standing.Holds && _findings.Improvement is { IsProved: true }
                ? "Feasible, but not a partial optimum."
                : Headline(_findings));
        if (!_findings.Standing.Holds)
            WriteViolations();
        else if (_findings.IsKkt)
            WritePrices([_findings.Common.Prices!], [""]);
        else if (_findings.IsPartialKkt)
            WritePartialKkt();
        else
            WriteWithoutMultipliers();

        if (_findings.Outline.AssumedConvex is { Length: > 0 } assumed)
            _text.AppendLine(Culture, $"Convexity was assumed, not proved, for {string.Join(", ", assumed)}.");
    }

    private void WriteViolations()
    {
        var violations = _findings.Standing.Violations;
        var outline = _findings.Outline;
        foreach (var (name, row, amount) in violations.Take(MaxListed))
        {
            var isConstraint = Array.Exists(outline.Constraints, constraint => constraint.Name == name);
            if (double.IsInfinity(amount))
                _text.AppendLine(
                    Culture,
                    $"  {(isConstraint ? outline.NameOf(name, row) : name)} is not defined here: "
                    + $"an atom such as Log or Sqrt is outside its domain");
            else if (isConstraint)
                _text.AppendLine(Culture, $"  {outline.NameOf(name, row)} is violated by {amount:G6}");
            else
                _text.AppendLine(
                    Culture, $"  {name}{(row > 0 ? $", entry {row}," : "")} is outside its bounds by {amount:G6}");
        }
        WriteRest(violations.Count);
        _text.AppendLine(
            "Next: Solve looks for a feasible point. If it has already ended here, start it elsewhere, "
            + "or check that the constraints can all hold together.");
        if (violations.All(violation => violation.Amount <= LargestRounding))
            _text.AppendLine(
                "Violations this small may be only rounding; to accept them, pass a larger FeasibilityTolerance.");
    }

    private void WritePartialKkt()
    {
        WritePrices(
            [.. _findings.Blocks.Select(finding => finding.Prices!)],
            [.. _findings.Blocks.Select((_, index) => $" in block {index + 1}")]);
        _text.AppendLine(Culture, $"With all blocks moving, {_findings.Common.Reason}.");
        _text.AppendLine(
            "Next: call Solve with the default Target, which moves the blocks together and may do better.");
    }

    private void WriteWithoutMultipliers()
    {
        foreach (var (index, finding) in _findings.Blocks.Index().Where(block => !block.Item.Holds).Take(MaxListed))
            _text.AppendLine(Culture, $"  In block {index + 1}, {finding.Reason}.");
        var objective = _findings.Outline.ObjectiveName;
        _text.AppendLine(_findings.Improvement switch
        {
            null =>
                "Either the point is a little off, and Solve will polish it, or a constraint leaves no room, "
                + "as x * x <= 0 does.",
            { IsProved: false } open =>
                $"The problem of block {open.Block} could not be solved well enough to tell what it can gain.",
            { Gain: double.PositiveInfinity } runaway =>
                $"Block {runaway.Block} alone can improve {objective} without limit.",
            var gain =>
                string.Create(Culture, $"Block {gain.Block} alone can improve {objective} by at least {gain.Gain:G3}."),
        });
        _text.AppendLine(_findings.Improvement is null
            ? "Next: Analyze().HasPartialSlaterPoint() tells which. Restate such a constraint as an equality, "
                + "or use PenaltyExponent below 1."
            : "Next: call Solve to go on from here. If the point is as accurate as you need, "
                + "pass a larger OptimalityTolerance.");
    }

    /// <summary>Lists the rows that have a price in any of the sets, dearest first.</summary>
    private void WritePrices(Prices[] sets, string[] labels)
    {
        var outline = _findings.Outline;
        var count = sets[0].Rows.Count;
        double Dearest(int row) => sets.Max(prices => Math.Abs(prices.Rows[row]));
        var binding = Enumerable.Range(0, count).Where(row => Dearest(row) > 0).OrderByDescending(Dearest).ToList();
        if (binding.Count == 0)
        {
            _text.Append(count == 0 ? "" : $"No constraint binds: every shadow price is 0.{Environment.NewLine}");
            return;
        }

        _text.AppendLine(
            Culture,
            $"Binding, with shadow prices ({binding.Count:N0} of {count:N0} {(count == 1 ? "row" : "rows")}):");
        var width = binding.Take(MaxListed).Max(row => outline.NameOf(row).Length);
        foreach (var row in binding.Take(MaxListed))
        {
            var prices = sets.Zip(labels, (set, label) => string.Create(Culture, $"{set.Rows[row] + 0.0:G6}{label}"));
            _text.AppendLine(Culture, $"  {outline.NameOf(row).PadRight(width)}  {string.Join(", ", prices)}");
        }
        WriteRest(binding.Count);

        var objective = outline.ObjectiveName ?? "the objective";
        _text.AppendLine(outline.IsMaximised
            ? $"Relaxing a row by one unit raises {objective} by about its price: {objective} is maximised, "
                + "so the multipliers are those of minimising its negative."
            : $"Relaxing a row by one unit lowers {objective} by about its price.");
        if (binding.Exists(row => outline.IsEquality[row]))
            _text.AppendLine(
                "For a == b, that is the effect of adding one unit to b; "
                + "a negative price means that lowering b gains.");
    }

    private void WriteRest(int count)
    {
        if (count > MaxListed)
            _text.AppendLine(Culture, $"  and {count - MaxListed:N0} more");
    }
}
