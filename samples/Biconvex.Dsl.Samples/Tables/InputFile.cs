using System.Buffers;
using System.IO.Compression;
using System.IO.Pipelines;
using System.Text;
using Biconvex.Dsl.Saving;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Tells a file's kind from its first bytes, never from its name, and reads it once through.</summary>
internal static class InputFile
{
    /// <summary>Enough to reach the signature of a tar archive.</summary>
    private const int SignatureLength = 262, TarSignatureAt = 257;

    /// <summary>The signatures of what cannot be read, one character to a byte.</summary>
    private static readonly (string Start, string Kind)[] Foreign =
    [
        ("PK\u0003\u0004", "a workbook or an archive"),
        ("\u00D0\u00CF\u0011\u00E0", "a workbook"),
        ("\u001F\u008B", "compressed twice"),
        ("BZh91AY", "compressed with bzip2"),
        ("\u00FD7zXZ", "compressed with xz"),
        ("(\u00B5/\u00FD", "compressed with Zstandard"),
        ("PAR1\u0015", "a Parquet file"),
        ("\u0089HDF", "an HDF5 file"),
        ("MATLAB 5.0 MAT", "a MATLAB file"),
    ];

    /// <summary>Reads a file and interprets it, so that every complaint names the file.</summary>
    public static T Read<T>(
        string name, Func<Stream> open, TableFormat format, Func<Contents, T> interpret, CancellationToken interrupt)
    {
        try
        {
            using var file = open();
            var (start, stream) = Peek(file, interrupt);
            if (start is [0x1F, 0x8B, ..])
                (start, stream) = Peek(new GZipStream(stream, CompressionMode.Decompress), interrupt);
            RefuseForeign(Encoding.Latin1.GetString(start));
            if (start.AsSpan().StartsWith(NpyHeader.Magic))
                return interpret(NpyFile.Read(stream));

            var lines = new Lookahead<string>(TextFile.Lines(stream, start, format.Encoding, interrupt));
            return interpret(
                lines.Peek(head => head.Count == 1) is [var first] && MatrixMarket.IsBanner(first)
                    ? MatrixMarket.Read(lines.ReadAll())
                    : Table.Of(lines, format));
        }
        catch (InputException fault)
        {
            throw new InputException($"{name}: {fault.Message}");
        }
        catch (Exception fault) when (fault is InvalidDataException or EndOfStreamException)
        {
            throw new InputException($"{name}: the file is damaged or cut short ({fault.Message.TrimEnd('.')}).");
        }
    }

    public static Stream Open(FileInfo file) => file.Exists
        ? new FileStream(file.FullName, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
        : throw new InputException(
            Directory.Exists(file.FullName) ? "this is a folder, not a file." : "there is no such file.");

    /// <summary>The first bytes, and a stream that still begins with them. A pipe cannot be wound back.</summary>
    private static (byte[] Start, Stream Whole) Peek(Stream stream, CancellationToken interrupt)
    {
        var reader = PipeReader.Create(stream, new(bufferSize: 1 << 16));
        var read = reader.ReadAtLeastAsync(SignatureLength, interrupt).AsTask().WaitAsync(interrupt);
        var buffer = read.GetAwaiter().GetResult().Buffer;
        var start = buffer.Slice(0, Math.Min(buffer.Length, SignatureLength)).ToArray();
        reader.AdvanceTo(buffer.Start);
        return (start, reader.AsStream());
    }

    private static void RefuseForeign(string start)
    {
        var kind = start.Contains('\0') && start.IndexOf("ustar", StringComparison.Ordinal) == TarSignatureAt
            ? "an archive"
            : Array.Find(Foreign, foreign => start.StartsWith(foreign.Start, StringComparison.Ordinal)).Kind;
        if (kind is not null)
            throw new InputException($"this is {kind}, not text. Save or unpack it as CSV.");
    }
}
