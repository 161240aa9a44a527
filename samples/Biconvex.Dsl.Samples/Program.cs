using Biconvex.Dsl.Samples;
using Biconvex.Dsl.Samples.Shell;
using Spectre.Console;

// The first Ctrl+C stops the solver at its best point, which is then saved. A second one ends the program.
using var interrupt = new CancellationTokenSource();
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
};

var isLive = !Console.IsOutputRedirected && AnsiConsole.Profile.Capabilities is { Interactive: true, Ansi: true };
return SampleCommands.Run(
    args, new Terminal(Console.Out, Console.Error, isLive ? AnsiConsole.Console : null, interrupt.Token));
