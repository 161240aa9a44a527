using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Biconvex.Dsl.Samples.Shell;

namespace Biconvex.Dsl.Samples.Tests;

/// <summary>Runs the samples' command line with a temporary folder for its files.</summary>
internal sealed class Sandbox : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("biconvex-samples");

    public bool IsInterrupted { get; set; }

    public string Input { get; set; } = "";

    public string PathOf(string name) => Path.Combine(folder.FullName, name);

    public string Write(string name, string text, Encoding? encoding = null)
    {
        File.WriteAllText(PathOf(name), text, encoding ?? new UTF8Encoding(false));
        return PathOf(name);
    }

    public Outcome Run(params string[] arguments)
    {
        var output = new StringWriter();
        var error = new StringWriter();
        var code = SampleCommands.Run(
            [.. arguments, "--out", folder.FullName],
            new(output, error, Live: null, new CancellationToken(IsInterrupted))
            {
                OpenInput = () => new MemoryStream(Encoding.UTF8.GetBytes(Input)),
            });
        return new((ExitCode)code, output.ToString(), error.ToString());
    }

    /// <summary>Runs a sample that must solve its model and draw this picture.</summary>
    public Outcome Solve(string picture, params string[] arguments)
    {
        var outcome = Run(arguments);
        Assert.True(outcome.Code == ExitCode.Solved, outcome.Output + outcome.Error);
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(PathOf(picture))[1..4]);
        return outcome;
    }

    public Matrix<double> ReadMatrix(string name) => Matrix<double>.Build.DenseOfRows(
        File.ReadAllLines(PathOf(name))
            .Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))));

    public void Dispose() => folder.Delete(recursive: true);
}

internal sealed record Outcome(ExitCode Code, string Output, string Error)
{
    public double NumberAfter(string words) =>
        double.Parse(
            Regex.Match(Output, $@"{Regex.Escape(words)} *(-?\d+(\.\d+)?)").Groups[1].Value,
            CultureInfo.InvariantCulture);
}
