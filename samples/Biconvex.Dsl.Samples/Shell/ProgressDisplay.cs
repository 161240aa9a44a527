using Spectre.Console;

namespace Biconvex.Dsl.Samples.Shell;

/// <summary>Shows progress on standard error: a bar on a terminal, and otherwise a line every second or so.</summary>
internal sealed class ProgressDisplay(Terminal terminal, int steps, ProgressTask? bar) : IProgress<SolveProgress>
{
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(1);

    private readonly Lock gate = new();
    private TimeSpan lastLine;

    /// <summary>
    /// Does work of this many steps, such as starts. Nobody knows how long one step takes, so with only one the bar
    /// just moves.
    /// </summary>
    public static T Show<T>(Terminal terminal, int steps, Func<ProgressDisplay, T> work) =>
        terminal.Live is not { } console
            ? work(new(terminal, steps, bar: null))
            : console.Progress()
                .AutoClear(true)
                .Columns(
                    new ProgressBarColumn { Width = 16 },
                    new ElapsedTimeColumn(),
                    new TaskDescriptionColumn { Alignment = Justify.Left })
                .Start(context => work(
                    new(terminal, steps, context.AddTask("starting", maxValue: steps).IsIndeterminate(steps == 1))));

    public void Report(SolveProgress value) => Update(
        value.Start - 1,
        value.Elapsed,
        $"{(steps > 1 ? $"start {value.Start} of {steps}, " : "")}sweep {value.Sweep}, objective {value.Objective:G7}"
        + (value.MaxViolation > 0 ? $", violation {value.MaxViolation:G2}" : ""));

    // Starts report from several threads. Progress<T> would queue the reports, and print some after the result.
    public void Update(int stepsDone, TimeSpan elapsed, string text)
    {
        lock (gate)
        {
            if (bar is not null)
            {
                bar.Description = text;
                bar.Value = Math.Max(bar.Value, stepsDone);
            }
            else if (elapsed - lastLine >= BetweenLines)
            {
                lastLine = elapsed;
                terminal.Error.WriteLine($"  {elapsed.TotalSeconds,5:F0} s  {text}");
            }
        }
    }
}
