using Spectre.Console;

namespace Biconvex.Dsl.Samples.Shell;

/// <summary>Shows a solve's progress: a bar on a terminal, and a line every second or so when the output is redirected.</summary>
internal sealed class ProgressDisplay(Action<SolveProgress> show) : IProgress<SolveProgress>
{
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(1);

    private readonly Lock gate = new();

    public static SolveResult Show(Terminal terminal, int starts, Func<IProgress<SolveProgress>, SolveResult> solve) =>
        terminal.Live is { } console ? WithBar(console, starts, solve) : solve(AsLines(terminal.Output, starts));

    // Starts run on several threads. Progress<T> would queue the reports, and print some after the result.
    public void Report(SolveProgress value)
    {
        lock (gate)
            show(value);
    }

    private static ProgressDisplay AsLines(TextWriter output, int starts)
    {
        var printed = TimeSpan.Zero;
        return new(progress =>
        {
            if (progress.Elapsed - printed < BetweenLines)
                return;
            printed = progress.Elapsed;
            output.WriteLine($"  {progress.Elapsed.TotalSeconds,5:F0} s  {Describe(progress, starts)}");
        });
    }

    private static SolveResult WithBar(IAnsiConsole console, int starts, Func<IProgress<SolveProgress>, SolveResult> solve) => console.Progress()
        .AutoClear(true)
        .Columns(new ProgressBarColumn { Width = 16 }, new ElapsedTimeColumn(), new TaskDescriptionColumn { Alignment = Justify.Left })
        .Start(context =>
        {
            // Nobody knows how many sweeps a start will take, so the bar measures starts, and with only one it just moves.
            var bar = context.AddTask("starting", maxValue: starts).IsIndeterminate(starts == 1);
            return solve(new ProgressDisplay(progress =>
            {
                bar.Description = Describe(progress, starts);
                bar.Value = Math.Max(bar.Value, progress.Start - 1);
            }));
        });

    private static string Describe(SolveProgress progress, int starts) =>
        $"{(starts > 1 ? $"start {progress.Start} of {starts}, " : "")}sweep {progress.Sweep}, objective {progress.Objective:G7}"
        + (progress.MaxViolation > 0 ? $", violation {progress.MaxViolation:G2}" : "");
}
