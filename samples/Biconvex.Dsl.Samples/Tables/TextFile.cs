using System.Text;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Turns a file's bytes into lines as they come, and refuses to guess a code page.</summary>
internal static class TextFile
{
    private const int Chunk = 1 << 16;

    private static readonly Encoding Utf8 = new UTF8Encoding(true, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16 = new UnicodeEncoding(bigEndian: false, true, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16BigEndian =
        new UnicodeEncoding(bigEndian: true, true, throwOnInvalidBytes: true);

    // UTF-32 comes first, because its mark begins with that of UTF-16.
    private static readonly Encoding[] Marked =
        [new UTF32Encoding(bigEndian: false, true, true), Utf8, Utf16, Utf16BigEndian];

    /// <param name="start">A copy of the stream's first bytes.</param>
    public static IEnumerable<string> Lines(Stream stream, byte[] start, Encoding? named, CancellationToken interrupt)
    {
        var marked = Marked.FirstOrDefault(candidate => start.AsSpan().StartsWith(candidate.Preamble));
        var encoding = marked ?? named ?? Unmarked(start);
        var decoder = encoding.GetDecoder();
        var bytes = new byte[Chunk];
        var letters = new char[encoding.GetMaxCharCount(Chunk)];
        stream.ReadExactly(bytes, 0, marked?.Preamble.Length ?? 0);

        // StreamReader would gather a line of any length, and could not say in which row a bad byte is.
        var line = new StringBuilder();
        var number = 1;
        var isAfterReturn = false;
        var length = 0;
        do
        {
            interrupt.ThrowIfCancellationRequested();
            length = stream.Read(bytes);
            var count = Decode();
            for (var at = 0; at < count; at++)
            {
                var run = letters.AsSpan(at, count - at).IndexOfAny('\r', '\n') is >= 0 and var end ? end : count - at;
                if (line.Append(letters, at, run).Length > Limits.LineLength)
                    throw new InputException($"row {number} is past the limit of {Limits.LineLength:N0} characters.");
                if ((at += run) == count)
                    break;
                var endsNoLine = isAfterReturn && line.Length == 0 && letters[at] == '\n';
                isAfterReturn = letters[at] == '\r';
                if (endsNoLine)
                    continue;
                if (number++ > Limits.Lines)
                    throw new InputException($"the file is past the limit of {Limits.Lines:N0} lines.");
                yield return line.ToString();
                line.Clear();
            }
        }
        while (length > 0);
        if (line.Length > 0)
            yield return line.ToString();

        int Decode()
        {
            try
            {
                return decoder.GetChars(bytes, 0, length, letters, 0, flush: length == 0);
            }
            catch (DecoderFallbackException fault)
            {
                var row = number + bytes.AsSpan(0, Math.Clamp(fault.Index, 0, length)).Count((byte)'\n');
                throw new InputException(
                    $"row {row} is not valid {encoding.WebName}. Save the file as UTF-8, or name its code page, "
                    + "as in --encoding windows-1252.");
            }
        }
    }

    private static Encoding Unmarked(byte[] bytes) => bytes switch
    {
        [not 0, 0, not 0, 0, ..] => Utf16,
        [0, not 0, 0, not 0, ..] => Utf16BigEndian,
        _ => Utf8,
    };
}
