using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Biconvex.Dsl.Benchmarks;

/// <summary>The program scip, on one thread, given each problem as a file in its PIP format.</summary>
internal static partial class Scip
{
    /// <summary>The seconds of a proof by SCIP's own clock, which leaves out reading; null for no proof.</summary>
    public static double? Prove(ProgramFile program, double seconds, double gap)
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            var path = Path.Combine(folder.FullName, "program.pip");
            File.WriteAllLines(path, Lines(program));
            string[] commands =
            [
                $"set limits time {seconds}", $"set limits gap {gap}", $"set limits absgap {gap}",
                $"read {path}", "optimize", "quit",
            ];
            var start = new ProcessStartInfo("scip", commands.SelectMany(command => new[] { "-c", command }))
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                Environment = { ["OMP_NUM_THREADS"] = "1", ["OPENBLAS_NUM_THREADS"] = "1" },
            };
            using var process = Process.Start(start)!;
            process.StandardInput.Close();
            var ending = Ending().Match(process.StandardOutput.ReadToEnd());
            Measure.Require(ending.Success, $"SCIP to give a status for {program.Name}");
            return ending.Groups["status"].Value is "optimal solution found" or "gap limit reached"
                ? double.Parse(ending.Groups["seconds"].Value, CultureInfo.InvariantCulture)
                : null;
        }
        catch (Win32Exception)
        {
            throw new BenchmarkException("scip is not on the PATH; conda-forge has it as the package scip.");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [GeneratedRegex(@"SCIP Status *:.*\[(?<status>.*)\]\s+Solving Time \(sec\) *: (?<seconds>[\d.]+)")]
    private static partial Regex Ending();

    private static IEnumerable<string> Lines(ProgramFile program) =>
    [
        "Minimize", $"objective: {Polynomial(program.Objective)} {Signed(program.Objective.Constant)} one",
        "Subject to", .. program.Rows.SelectMany(Sides).Select((row, number) => $"row{number}: {row}"),
        "Bounds", "1 <= one <= 1",
        .. program.Lower.Select((lower, i) =>
            $"{Signed(lower) ?? "-inf"} <= x{i} <= {Signed(program.Upper[i]) ?? "+inf"}"),
        "End",
    ];

    private static IEnumerable<string> Sides(Quadratic row)
    {
        (string Relation, double Limit)[] sides =
            row.Lower == row.Upper ? [("=", row.Lower)] : [(">=", row.Lower), ("<=", row.Upper)];
        return sides.Where(side => double.IsFinite(side.Limit))
            .Select(side => $"{Polynomial(row)} {side.Relation} {Signed(side.Limit)}");
    }

    private static string Polynomial(Quadratic form)
    {
        static string Pair(int i, int j) => i == j ? $"x{i}^2" : $"x{Math.Min(i, j)} x{Math.Max(i, j)}";

        IEnumerable<(string Monomial, double By)> terms =
        [
            .. form.At.Zip(form.By, (i, by) => ($"x{i}", by)).DefaultIfEmpty(("x0", 0)),
            .. form.Products.Select(product => (Pair(product.First, product.Second), product.By)),
            .. from square in form.Squares
               from left in square.At.Zip(square.By)
               from right in square.At.Zip(square.By)
               select (Pair(left.First, right.First), square.Weight * left.Second * right.Second),
        ];
        return string.Join('\n', terms.GroupBy(term => term.Monomial)
            .Select(same => $"{Signed(same.Sum(term => term.By))} {same.Key}"));
    }

    private static string? Signed(double? number) =>
        number is { } value ? $"{(value < 0 ? "-" : "+")}{Math.Abs(value):R}" : null;
}
