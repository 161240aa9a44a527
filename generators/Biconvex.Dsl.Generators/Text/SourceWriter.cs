namespace Biconvex.Dsl.Generators.Text;

/// <summary>Builds indented source.</summary>
/// <param name="isUserCode">
/// Whether its lines repeat the user's statements, and so are shown as those or hidden.
/// </param>
internal sealed class SourceWriter(bool isUserCode = false)
{
    /// <summary>One line each, but for reserved places, which hold any number.</summary>
    private readonly List<GeneratedLine[]> _lines = [];

    private readonly int _usualPlace = isUserCode ? GeneratedLine.Hidden : GeneratedLine.Own;
    private int _nextPlace = GeneratedLine.Hidden;
    private int _depth;

    private IEnumerable<GeneratedLine> Lines => _lines.SelectMany(lines => lines);

    /// <summary>A line break in the text is within one of the user's strings, so nothing is put after it.</summary>
    public void Line(string text = "")
    {
        _lines.Add([new(_depth, text, _nextPlace >= 0 ? _nextPlace : _usualPlace)]);
        _nextPlace = GeneratedLine.Hidden;
    }

    public void Comment(string text) => _lines.Add([new(_depth, "// " + Spelling.OneLine(text), _usualPlace)]);

    /// <summary>
    /// Makes the next line stand for one of the user's locations, given by its index; for none if negative.
    /// </summary>
    public void MapNextLine(int place) => _nextPlace = place;

    /// <summary>Keeps a place for some lines, which the returned action may fill.</summary>
    public Action<string[]> Reserve()
    {
        var index = _lines.Count;
        var depth = _depth;
        _lines.Add([]);
        return texts => _lines[index] = [.. texts.Select(text => new GeneratedLine(depth, text, _usualPlace))];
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
            _lines.Add([line with { Depth = line.Depth + _depth }]);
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
