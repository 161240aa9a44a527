using System.Text;

namespace Biconvex.Dsl.Generators.Text;

/// <summary>A line of the user's source, counted from 1.</summary>
internal sealed record SourceLine(string Path, int Number);

/// <summary>A line of generated code.</summary>
/// <param name="Depth">How far it is indented.</param>
/// <param name="Text">The code.</param>
/// <param name="Place">Which of the user's locations it stands for, or one of the constants here.</param>
internal readonly record struct GeneratedLine(int Depth, string Text, int Place)
{
    /// <summary>It belongs to the user's statement before it: a debugger steps over it.</summary>
    public const int Hidden = -1;

    /// <summary>It stands for itself.</summary>
    public const int Own = -2;
}

/// <summary>A generated file. It knows the user's locations only by index, so moving code does not change it.</summary>
internal sealed class GeneratedSource(IReadOnlyList<GeneratedLine> lines)
{
    private const int Indentation = 4;

    /// <summary>The text, with <c>#line</c> directives and the same line ends everywhere.</summary>
    /// <param name="places">The line of each location; null where it has none.</param>
    public string ToText(IReadOnlyList<SourceLine?> places)
    {
        var source = new StringBuilder();
        var state = GeneratedLine.Own;
        string? path = null;
        foreach (var (depth, text, place) in lines)
        {
            var isCode = text.Length > 0 && !text.StartsWith("//", StringComparison.Ordinal);
            if (place >= 0 && place < places.Count && places[place] is { } line && CanName(line.Path))
            {
                source.Append(FormattableString.Invariant($"#line {line.Number}"));
                source.Append(line.Path == path ? "\n" : $" \"{line.Path}\"\n");
                path = line.Path;
                state = place;
            }
            else if (place == GeneratedLine.Own && state != GeneratedLine.Own)
            {
                source.Append("#line default\n");
                path = null;
                state = GeneratedLine.Own;
            }
            else if (isCode && place != GeneratedLine.Own && state != GeneratedLine.Hidden)
            {
                source.Append("#line hidden\n");
                state = GeneratedLine.Hidden;
            }
            source.Append(' ', text.Length == 0 ? 0 : Indentation * depth).Append(text).Append('\n');
        }
        return source.ToString();
    }

    /// <summary>A directive has no escapes.</summary>
    private static bool CanName(string path) =>
        path.Length > 0 && !path.Contains('"') && Spelling.OneLine(path) == path;
}
