namespace Biconvex.Dsl.Generators.Text;

/// <summary>Builds indented source.</summary>
/// <param name="isUserCode">
/// Whether its lines repeat the user's statements, and so are shown as those or hidden.
/// </param>
internal sealed class SourceWriter(bool isUserCode = false)
{
    private readonly List<GeneratedLine?> _lines = [];
    private readonly int _usualPlace = isUserCode ? GeneratedLine.Hidden : GeneratedLine.Own;
    private int _nextPlace = GeneratedLine.Hidden;
    private int _depth;

    /// <summary>A reserved place may have been filled with no line, or with several.</summary>
    private IEnumerable<GeneratedLine> Lines =>
        _lines.OfType<GeneratedLine>().SelectMany(line => line.Text.Split('\n').Select(text => line with { Text = text }));

    public void Line(string text = "")
    {
        foreach (var line in text.Split('\n'))
        {
            _lines.Add(new(_depth, line.TrimEnd('\r'), _nextPlace >= 0 ? _nextPlace : _usualPlace));
            _nextPlace = GeneratedLine.Hidden;
        }
    }

    public void Comment(string text) => _lines.Add(new(_depth, "// " + Spelling.OneLine(text), _usualPlace));

    /// <summary>
    /// Makes the next line stand for one of the user's locations, given by its index; for none if negative.
    /// </summary>
    public void MapNextLine(int place) => _nextPlace = place;

    /// <summary>Keeps a place for some lines, which is left out unless the returned action fills it.</summary>
    public Action<string> Reserve()
    {
        var index = _lines.Count;
        var depth = _depth;
        _lines.Add(null);
        return text => _lines[index] = new(depth, text, _usualPlace);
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

    /// <summary>Writes a header and its body, in braces only if that is more than one line.</summary>
    public void Under(string header, Action<SourceWriter> write) => Compact(header, "", write);

    /// <summary>Writes a method, with an expression body if that is one line.</summary>
    public void Method(string signature, Action<SourceWriter> write) => Compact(signature, " =>", write);

    public void Indented(Action body)
    {
        _depth++;
        body();
        _depth--;
    }

    public void Append(SourceWriter other)
    {
        foreach (var line in other.Lines)
            _lines.Add(line with { Depth = line.Depth + _depth });
    }

    public GeneratedSource ToSource() => new([.. Lines]);

    private void Compact(string header, string beforeOneLine, Action<SourceWriter> write)
    {
        var body = new SourceWriter(isUserCode);
        write(body);
        if (body._lines.Count > 1)
        {
            Block(header, () => Append(body));
            return;
        }
        Line(header + beforeOneLine);
        Indented(() => Append(body));
    }
}
