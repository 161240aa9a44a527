using System.Diagnostics;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Shell;

/// <summary>A model's generated <c>Solve</c> method.</summary>
internal delegate SolveResult Solver(SolveOptions? options, CancellationToken cancellationToken);

internal enum ExitCode
{
    Solved = 0,
    BadInput = 1,
    NotSolved = 2,
    Interrupted = 130,
}

/// <summary>One run of a sample: its solves, its output folder and its exit code.</summary>
internal sealed class Session(Terminal terminal, DirectoryInfo folder)
{
    private bool allSolved = true;

    public TextWriter Output => terminal.Output;

    public bool IsInterrupted => terminal.Interrupt.IsCancellationRequested;

    /// <summary>Runs a sample, and turns a fault in the user's input into one line and an exit code.</summary>
    public ExitCode Run(Action<Session> sample)
    {
        try
        {
            if (File.Exists(folder.FullName))
                throw new InputException($"--out takes a folder, and {folder} is a file.");
            folder.Create();
            sample(this);
            return IsInterrupted ? ExitCode.Interrupted : allSolved ? ExitCode.Solved : ExitCode.NotSolved;
        }
        catch (Exception fault) when (fault
            is InputException or ModelException or IOException or UnauthorizedAccessException)
        {
            terminal.Error.WriteLine($"error: {fault.Message}");
            return ExitCode.BadInput;
        }
    }

    /// <summary>Solves a model with its progress on show, and prints the result.</summary>
    public SolveResult Solve(Solver solver, int starts = 1)
    {
        var result = SolveQuietly(solver, starts);
        Output.WriteLine(result);
        return result;
    }

    /// <summary>Solves a model with its progress on show.</summary>
    public SolveResult SolveQuietly(Solver solver, int starts = 1)
    {
        var result = ProgressDisplay.Show(
            terminal, starts, progress => solver(new() { Starts = starts, Progress = progress }, terminal.Interrupt));
        allSolved &= result.IsSolved;
        return result;
    }

    /// <summary>Proves a model's optimum, and prints the result.</summary>
    public GlobalResult Prove(IBiconvexModel model, GlobalOptions options)
    {
        var result = model.SolveGlobally(options, terminal.Interrupt);
        allSolved &= result.Status == GlobalStatus.Optimal;
        Output.WriteLine(result);
        return result;
    }

    /// <summary>Runs a series of short solves under one progress bar, until they are done or interrupted.</summary>
    public List<SolveResult> Repeat(int count, Func<CancellationToken, SolveResult> solve) =>
        ProgressDisplay.Show(terminal, count, display =>
        {
            var results = new List<SolveResult>();
            var clock = Stopwatch.StartNew();
            do
            {
                results.Add(solve(terminal.Interrupt));
                allSolved &= results[^1].IsSolved;
                display.Update(results.Count, clock.Elapsed, $"solve {results.Count} of {count}");
            }
            while (results.Count < count && !IsInterrupted);
            return results;
        });

    /// <summary>Writes a file of this name to the output folder.</summary>
    public void Save(string name, Action<string> write)
    {
        var path = Path.Combine(folder.ToString(), name);
        write(path);
        Output.WriteLine($"Wrote {path}");
    }

    /// <summary>Stops before any work if saving under one of these names would destroy the input.</summary>
    public void Protect(FileInfo input, params IEnumerable<string> names)
    {
        if (names.FirstOrDefault(name => IsSameFile(input, new FileInfo(Path.Combine(folder.FullName, name))))
            is { } clash)
            throw new InputException(
                $"writing {clash} to {folder} would overwrite the input. Choose another folder with --out.");
    }

    // Links and file systems that ignore case give one file many paths, so the files themselves are compared.
    private static bool IsSameFile(FileInfo first, FileInfo second)
    {
        static DateTime Written(FileInfo file) =>
            (file.ResolveLinkTarget(returnFinalTarget: true) ?? file).LastWriteTimeUtc;

        return first.Exists && second.Exists && Written(first) == Written(second)
            && File.ReadAllBytes(first.FullName).AsSpan().SequenceEqual(File.ReadAllBytes(second.FullName));
    }
}
