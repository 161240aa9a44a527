using Spectre.Console;

namespace Biconvex.Dsl.Samples.Shell;

/// <summary>Where the program writes, and how it is interrupted.</summary>
/// <param name="Live">A console that can redraw itself; null when the output is redirected.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Error, IAnsiConsole? Live, CancellationToken Interrupt);
