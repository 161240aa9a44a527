using System.Text;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Turns a file's bytes into text, and refuses to guess a code page.</summary>
internal static class TextFile
{
    private static readonly Encoding Utf8 = new UTF8Encoding(true, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16 = new UnicodeEncoding(bigEndian: false, true, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16BigEndian =
        new UnicodeEncoding(bigEndian: true, true, throwOnInvalidBytes: true);

    // UTF-32 comes first, because its mark begins with that of UTF-16.
    private static readonly Encoding[] Marked =
        [new UTF32Encoding(bigEndian: false, true, true), Utf8, Utf16, Utf16BigEndian];

    public static string Read(FileInfo file, Encoding? encoding)
    {
        if (!file.Exists)
            throw new InputException(
                Directory.Exists(file.FullName) ? "this is a folder, not a file." : "there is no such file.");
        var bytes = File.ReadAllBytes(file.FullName);
        if (bytes is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..])
            throw new InputException("this is a workbook or an archive, not text. Save or unpack it as CSV.");

        var marked = Marked.FirstOrDefault(candidate => bytes.AsSpan().StartsWith(candidate.Preamble));
        var text = Decode(bytes.AsSpan(marked?.Preamble.Length ?? 0), marked ?? encoding ?? Unmarked(bytes));
        return text.Replace("\r\n", "\n").Replace('\r', '\n');
    }

    private static Encoding Unmarked(byte[] bytes) => bytes switch
    {
        [not 0, 0, not 0, 0, ..] => Utf16,
        [0, not 0, 0, not 0, ..] => Utf16BigEndian,
        _ => Utf8,
    };

    private static string Decode(ReadOnlySpan<byte> bytes, Encoding encoding)
    {
        try
        {
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException fault)
        {
            var row = bytes[..Math.Clamp(fault.Index, 0, bytes.Length)].Count((byte)'\n') + 1;
            throw new InputException(
                $"row {row} is not valid {encoding.WebName}. Save the file as UTF-8, or name its code page, "
                + "as in --encoding windows-1252.");
        }
    }
}
