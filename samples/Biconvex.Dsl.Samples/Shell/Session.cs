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
    public ExitCode Run(Action<Session> sample, bool writesFiles)
    {
        try
        {
            if (writesFiles && File.Exists(folder.FullName))
                throw new InputException($"--out takes a folder, and {folder} is a file.");
            if (writesFiles)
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
        catch (OutOfMemoryException)
        {
            terminal.Error.WriteLine("error: there is not enough memory for this input.");
            return ExitCode.BadInput;
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("Interrupted while reading, so there is nothing to save.");
            return ExitCode.Interrupted;
        }
    }

    /// <summary>Reads a file, or standard input for <c>-</c>.</summary>
    /// <param name="outputs">The names that the command will save under, none of which may be the input.</param>
    public T Read<T>(
        FileInfo input, TableFormat format, Func<Contents, T> interpret, params IEnumerable<string> outputs)
    {
        if (input.ToString() == "-")
            return InputFile.Read("standard input", terminal.OpenInput, format, interpret, terminal.Interrupt);
        Protect(input, outputs);
        return InputFile.Read(input.Name, () => InputFile.Open(input), format, interpret, terminal.Interrupt);
    }

    /// <summary>Solves a model with its progress on show, and prints the result.</summary>
    public SolveResult Solve(Solver solver, int starts = 1)
    {
        var result = SolveQuietly(solver, starts);
        Output.WriteLine(result);
        return result;
    }

    /// <summary>Solves a model with its progress on show.</summary>
    /// <param name="isEnough">Is asked after each sweep. A solve that it stops counts as a success.</param>
    public SolveResult SolveQuietly(Solver solver, int starts = 1, Func<SolveProgress, bool>? isEnough = null)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(terminal.Interrupt);
        var result = ProgressDisplay.Show(terminal, starts, display =>
        {
            var progress = new Listener(sweep =>
            {
                display.Report(sweep);
                if (isEnough?.Invoke(sweep) == true)
                    stop.Cancel();
            });
            return solver(new() { Starts = starts, Progress = progress }, stop.Token);
        });
        allSolved &= result.IsSolved || result.Status == SolveStatus.Cancelled;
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
    private void Protect(FileInfo input, IEnumerable<string> names)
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

    /// <summary>Calls back on the solver's thread, which <see cref="Progress{T}"/> does not.</summary>
    private sealed class Listener(Action<SolveProgress> report) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => report(value);
    }
}
