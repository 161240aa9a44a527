using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Biconvex.Dsl.Benchmarks;

internal static class Processes
{
    public const string InstallHint = "tests/Biconvex.Dsl.Benchmarks/Peers/install installs the peers and their data";

    /// <summary>Runs one benchmark in a new process, and returns its exit code.</summary>
    public static int RunSelf(string name)
    {
        var isHosted = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet";
        using var process =
            Process.Start(Environment.ProcessPath!, isHosted ? [typeof(Processes).Assembly.Location, name] : [name]);
        process.WaitForExit();
        return process.ExitCode;
    }

    /// <summary>Calls a function of peers.py with numbers and matrices, and returns its answer.</summary>
    public static JsonElement Python(string function, double[] numbers, params Matrix<double>[] matrices)
    {
        var start = new ProcessStartInfo(
            "/usr/bin/python3", [Path.Combine(AppContext.BaseDirectory, "Peers", "peers.py")])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        try
        {
            using var process = Process.Start(start)!;
            var shapes = matrices.Select(matrix => new[] { matrix.RowCount, matrix.ColumnCount });
            process.StandardInput.WriteLine(JsonSerializer.Serialize(new { function, numbers, shapes }));
            foreach (var matrix in matrices)
                process.StandardInput.BaseStream.Write(MemoryMarshal.AsBytes(matrix.ToRowMajorArray().AsSpan()));
            process.StandardInput.Close();
            return JsonSerializer.Deserialize<JsonElement>(process.StandardOutput.ReadToEnd());
        }
        catch (Exception failure) when (failure is Win32Exception or IOException or JsonException)
        {
            throw new BenchmarkException($"the Python peer did not run; {InstallHint}.");
        }
    }
}
