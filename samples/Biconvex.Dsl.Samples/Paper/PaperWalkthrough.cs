using System.Globalization;

namespace Biconvex.Dsl.Samples.Paper;

/// <summary>
/// Examples 1 to 4 of Jiang, Meng and Shen, Entropy 23(2):132, 2021, with the paper's values beside the library's.
/// </summary>
internal static class PaperWalkthrough
{
    private const string Silent = "-";

    private static readonly SolveOptions OneRound =
        new() { Target = SolveTarget.PartialOptimum, Start = StartFrom.Current, MaxPenaltyRounds = 1 };

    public static void Run(TextWriter output)
    {
        Print(output, "Example 1: min xy, x + y >= 1, at (0.3, 0.7)", PartialOptimaWithoutAnOptimum());
        Print(output, "Example 2: min xy + x + y, x^2 + y^2 <= 0, at (0, 0)", ExactOnlyForARoot());
        Print(output, "Example 3: min xy, xy >= 1, at (1, 1)", ExactForTheLinearPenalty());
        Print(output, "Example 4: Example 3 with its row relaxed by s", Stability());
    }

    private static IEnumerable<Line> PartialOptimaWithoutAnOptimum()
    {
        var model = new Example1 { X = 0.3, Y = 0.7 };
        var certificate = model.Certify();
        var analysis = model.Analyze();
        yield return new("partial optimum", true, certificate.IsPartialOptimum);
        yield return new("partial KKT point", true, certificate.IsPartialKkt);
        yield return new("multiplier in block 1, by (5)", 0.7, certificate.Multipliers(nameof(model.G), block: 1)[0]);
        yield return new("multiplier in block 2, by (6)", 0.3, certificate.Multipliers(nameof(model.G), block: 2)[0]);
        yield return new("KKT point, by Corollary 1", false, certificate.IsKkt);
        yield return new("partial Slater point", Silent, analysis.HasPartialSlaterPoint());
        yield return new("rho*, by Theorem 3", 0.7, analysis.ExactnessThreshold(exponent: 1));
        yield return new("the model as a whole", SolveStatus.Unbounded, model.Solve().Status);
    }

    private static IEnumerable<Line> ExactOnlyForARoot()
    {
        var certificate = new Example2().Certify();
        var analysis = new Example2().Analyze();
        yield return new("partial optimum", true, certificate.IsPartialOptimum);
        yield return new("partial KKT point", Silent, certificate.IsPartialKkt);
        foreach (var rho in (int[])[2, 32])
        {
            var model = new Example2 { X = 1, Y = 1 };
            model.Solve(OneRound with { InitialPenalty = rho });
            yield return new($"x at the partial optimum of H_1, rho = {rho}", -1.0 / (2 * rho + 1), model.X);
        }
        yield return new("exact for p = 1, rho = 1000", false, analysis.IsExact(rho: 1000, exponent: 1));
        yield return new("exact for p = 0.5, rho = 1.1", true, analysis.IsExact(rho: 1.1, exponent: 0.5));
        yield return new(
            "partial optimum of H_0.5, rho = 0.9",
            true,
            analysis.IsExact(rho: 0.9, exponent: 0.5),
            "H_0.5(x, 0) = x + rho |x| needs rho >= 1.");
    }

    private static IEnumerable<Line> ExactForTheLinearPenalty()
    {
        var model = new Example3 { X = 1, Y = 1 };
        var squared = new Example3 { X = 0.5, Y = 1 };
        var analysis = model.Analyze();
        squared.Solve(OneRound with { InitialPenalty = 5, PenaltyExponent = 2 });
        yield return new("KKT point", true, model.Certify().IsKkt);
        yield return new("xy at the partial optimum of H_2, rho = 5", 0.9, squared.H());
        yield return new("exact for p = 2, rho = 2", false, analysis.IsExact(rho: 2, exponent: 2));
        yield return new("exact for p = 1, rho = 2", true, analysis.IsExact(rho: 2, exponent: 1));

        var witness = new Example3 { X = -8, Y = 1 }.Analyze().Value(rho: 2, exponent: 0.5);
        yield return new(
            "exact for p = 0.5, rho = 2",
            true,
            analysis.IsExact(rho: 2, exponent: 0.5),
            $"H_0.5(-8, 1) = {Show(witness)}, below H_0.5(1, 1) = 1.");
    }

    private static IEnumerable<Line> Stability()
    {
        var analysis = new Example3 { X = 1, Y = 1 }.Analyze();
        var linear = analysis.Stability(exponent: 1);
        var root = analysis.Stability(exponent: 0.5);
        yield return new("perturbed optimum, s = 0.25", 0.75, analysis.PerturbedOptimum(block: 1, shift: 0.25));
        yield return new("stable for p = 1", true, linear.IsStable);
        yield return new("its modulus", 1.0, linear.Modulus);
        yield return new("locally stable for p = 0.5", true, root.IsLocallyStable);
        yield return new("stable for p = 0.5", Silent, root.IsStable);
    }

    private static void Print(TextWriter output, string title, IEnumerable<Line> lines)
    {
        output.WriteLine($"{title,-54}{"paper",11}{"here",11}");
        foreach (var (question, paper, here, erratum) in lines)
        {
            output.WriteLine($"  {question,-52}{Show(paper),11}{Show(here),11}");
            if (erratum is not null)
                output.WriteLine($"    The paper slips here: {erratum}");
        }
        output.WriteLine();
    }

    private static string Show(object? value) => value switch
    {
        bool holds => holds ? "yes" : "no",
        double number => number.ToString("0.####", CultureInfo.InvariantCulture),
        _ => value?.ToString() ?? "none",
    };

    private sealed record Line(string Question, object Paper, object? Here, string? Erratum = null);
}
