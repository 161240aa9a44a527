using Spectre.Console;

namespace Biconvex.Dsl.Samples.Shell;

/// <summary>Where the program reads and writes, and how it is interrupted.</summary>
/// <param name="Error">It gets progress too, so that the output holds only results.</param>
/// <param name="Live">Standard error as a console that can redraw itself; null when that is redirected.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Error, IAnsiConsole? Live, CancellationToken Interrupt)
{
    public Func<Stream> OpenInput { get; init; } = Console.OpenStandardInput;
}
