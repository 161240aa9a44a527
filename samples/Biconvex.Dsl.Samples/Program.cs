using System.Text;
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

// Ids that are printed must be those that were read, whatever the console's code page.
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var console = AnsiConsole.Create(
    new() { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes });
var isLive = !Console.IsErrorRedirected && console.Profile.Capabilities.Ansi;
return SampleCommands.Run(args, new Terminal(Console.Out, Console.Error, isLive ? console : null, interrupt.Token));
