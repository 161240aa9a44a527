using System.IO.Compression;
using System.Text.Json;

namespace Biconvex.Dsl.Benchmarks;

/// <summary>Races SolveGlobally with SCIP over a folder of bilinear programs, on one thread each.</summary>
internal static class ProofRace
{
    private const double Seconds = 10, Gap = 1e-4;

    /// <summary>Added to each time in the geometric mean, so that the shortest do not rule it.</summary>
    private const double Shift = 0.1;

    /// <summary>A published optimum has about this relative error.</summary>
    private const double Slack = 1e-5;

    private static readonly GlobalOptions Options =
        new() { Gap = Gap, TimeLimit = TimeSpan.FromSeconds(Seconds), MaxThreads = 1 };

    public static void Run(string folder)
    {
        Measure.Require(Directory.Exists(folder), $"a folder of .json.gz files at {folder}");
        var files = Directory.GetFiles(folder, "*.json.gz").Order(StringComparer.Ordinal).ToList();
        Measure.Require(files.Count > 0, $"a .json.gz file in {folder}");

        // The first calls in a process compile the solver.
        foreach (var file in files.Take(5))
            Prove(Read(file), Options with { MaxNodes = 100 });
        var times = files.ConvertAll(file =>
        {
            var program = Read(file);
            var ours = Prove(program, Options);
            var theirs = Scip.Prove(program, Seconds, Gap);
            Console.WriteLine($"| {program.Name} | {Describe(ours)} | SCIP | {Describe(theirs)} | | |");
            return (Ours: ours, Theirs: theirs);
        });
        var both = times.FindAll(time => time is (not null, not null));
        Measure.Require(both.Count > 0, "a program that both prove");
        Measure.Report(
            $"Proofs, shifted geometric mean of the {both.Count} that both prove",
            Mean(both.Select(time => time.Ours!.Value)),
            "SCIP",
            Mean(both.Select(time => time.Theirs!.Value)),
            $"{times.Count(time => time.Ours is not null)} and {times.Count(time => time.Theirs is not null)} "
                + $"of {times.Count} proved");
    }

    private static string Describe(double? seconds) => seconds is { } time ? Measure.Time(time) : "no proof";

    private static double Mean(IEnumerable<double> times) =>
        Math.Exp(times.Average(time => Math.Log(time + Shift))) - Shift;

    private static ProgramFile Read(string file)
    {
        using var text = new GZipStream(File.OpenRead(file), CompressionMode.Decompress);
        return JsonSerializer.Deserialize<ProgramFile>(text, JsonSerializerOptions.Web)!;
    }

    /// <summary>The seconds that a proof took; null if there was none.</summary>
    private static double? Prove(ProgramFile program, GlobalOptions options)
    {
        try
        {
            var result = new QuadraticProgram(program).SolveGlobally(options);
            Measure.Require(
                result.Bound <= program.Optimum + Slack * Math.Max(1, Math.Abs(program.Optimum)),
                $"a bound for {program.Name} of at most {program.Optimum}, not {result.Bound}");
            return result.Status == GlobalStatus.Optimal ? result.Elapsed.TotalSeconds : null;
        }
        catch (ModelException)
        {
            return null;
        }
    }
}
