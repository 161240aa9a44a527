using System.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Builds indented source with the same line ends everywhere.</summary>
internal sealed class SourceWriter
{
    private readonly List<(int Depth, string? Text)> _lines = [];
    private int _depth;

    public int LineCount => _lines.Count;

    public void Line(string text = "")
    {
        foreach (var line in text.Split('\n'))
            _lines.Add((_depth, line.TrimEnd('\r')));
    }

    /// <summary>Keeps a place for a line, which is left out unless the returned action fills it.</summary>
    public Action<string> Reserve()
    {
        var (index, indent) = (_lines.Count, _depth);
        _lines.Add((indent, null));
        return text => _lines[index] = (indent, text);
    }

    /// <summary>Writes a header, if there is one, and the body in braces.</summary>
    public void Block(string? header, Action body)
    {
        if (header is not null)
            Line(header);
        Line("{");
        Indented(body);
        Line("}");
    }

    public void Indented(Action body)
    {
        _depth++;
        body();
        _depth--;
    }

    public void Append(SourceWriter other) => _lines.AddRange(other._lines.Select(line => (line.Depth + _depth, line.Text)));

    public override string ToString()
    {
        var source = new StringBuilder();
        foreach (var (indent, text) in _lines)
        {
            if (text is not null)
                source.Append(' ', text.Length == 0 ? 0 : 4 * indent).Append(text).Append('\n');
        }
        return source.ToString();
    }
}
