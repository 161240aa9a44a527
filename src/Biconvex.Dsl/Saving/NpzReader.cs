using System.Buffers.Binary;
using System.IO.Compression;

namespace Biconvex.Dsl.Saving;

/// <summary>The entries of an <c>.npz</c>, each checked against its checksum and a limit before it is used.</summary>
internal sealed class NpzReader : IDisposable
{
    /// <summary>The most that is copied to memory from a stream in which the reader cannot seek.</summary>
    private const int MaxBuffered = 1 << 30;

    /// <summary>The bytes that a list of names may take: so many, and so many more for each variable.</summary>
    private const long ListAllowance = 16 << 20, NameAllowance = 1 << 10;

    /// <summary>The record that ends a zip file, and where in it the length of the directory stands.</summary>
    private const int EndRecordLength = 22, DirectoryLengthAt = 12;

    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly Dictionary<string, ZipArchiveEntry> _entries = [];
    private readonly ZipArchive _archive;

    /// <param name="stream">It holds the archive from its position to its end, and stays open.</param>
    /// <param name="variables">How many arrays the caller will ask for.</param>
    public NpzReader(Stream stream, int variables)
    {
        var signature = new byte[2];
        var isWhole = stream is { CanSeek: true, Position: 0 };
        if (stream.ReadAtLeast(signature, signature.Length, throwOnEndOfStream: false) == 0)
            throw new InvalidDataException(isWhole ? "it is empty" : "nothing is left to read; rewind the stream");
        if (!signature.AsSpan().SequenceEqual("PK"u8))
            throw new InvalidDataException("it is not a zip archive, which an .npz file is");
        stream = isWhole ? stream : Buffered(signature, stream);

        Length = stream.Length;
        MaxListLength = ListAllowance + NameAllowance * variables;
        if (DirectoryLength(stream) > MaxListLength)
            throw new InvalidDataException($"its list of entries is longer than the limit of {MaxListLength} bytes");
        _archive = new(stream, ZipArchiveMode.Read, leaveOpen: true);
        foreach (var entry in _archive.Entries)
        {
            if (!_entries.TryAdd(entry.FullName, entry))
                throw new InvalidDataException($"it holds {entry.FullName} twice");
        }
    }

    /// <summary>The bytes of the archive as it is stored.</summary>
    public long Length { get; }

    public long MaxListLength { get; }

    public IEnumerable<string> Arrays =>
        _entries.Keys.Where(name => name.EndsWith(".npy", StringComparison.Ordinal)).Select(name => name[..^4]);

    public bool Has(string entry) => _entries.ContainsKey(entry);

    /// <summary>Opens an entry that is undamaged, and unpacks to no more than so many bytes.</summary>
    public Stream Open(string name, double maxLength)
    {
        var entry = Entry(name);
        if (entry.Length > maxLength)
            throw new InvalidDataException($"{name} unpacks to {entry.Length} bytes, past the limit of {maxLength}");
        using (var content = entry.Open())
        {
            if (Crc32.Of(content, _buffer) != entry.Crc32)
                throw new InvalidDataException($"{name} does not match its checksum");
        }
        return entry.Open();
    }

    /// <summary>Unpacks no more than the header, so that an array of the wrong size costs nothing.</summary>
    public NpyHeader Header(string array)
    {
        var entry = Entry(array + ".npy");
        using var content = entry.Open();
        var header = NpyHeader.Read(content);
        if (!header.IsNumeric)
            throw new InvalidDataException($"{array} has the type '{header.Type}', which is not a kind of number");
        return header.FileLength == entry.Length ? header : throw new InvalidDataException(
            $"{array} has {entry.Length} bytes, which do not fit its shape {NpyHeader.Tuple(header.Shape)}");
    }

    public IEnumerable<double> Numbers(string array, double maxLength)
    {
        using var content = Open(array + ".npy", maxLength);
        foreach (var number in NpyHeader.Read(content).ReadNumbers(content))
            yield return number;
    }

    public void Dispose() => _archive.Dispose();

    private ZipArchiveEntry Entry(string name) =>
        _entries.GetValueOrDefault(name) ?? throw new InvalidDataException($"{name} is missing");

    private MemoryStream Buffered(byte[] start, Stream rest)
    {
        var copy = new MemoryStream();
        copy.Write(start);
        for (int length; (length = rest.Read(_buffer)) > 0; copy.Write(_buffer, 0, length))
        {
            if (copy.Length + length > MaxBuffered)
                throw new InvalidDataException(
                    $"it is longer than the {MaxBuffered} bytes that are copied from a stream; load it from a file");
        }
        return copy;
    }

    /// <summary>.NET makes an object of every entry before it says how many there are.</summary>
    private static long DirectoryLength(Stream stream)
    {
        if (stream.Length < EndRecordLength)
            return 0;
        Span<byte> end = stackalloc byte[EndRecordLength];
        stream.Seek(-EndRecordLength, SeekOrigin.End);
        stream.ReadExactly(end);
        var length = BinaryPrimitives.ReadUInt32LittleEndian(end[DirectoryLengthAt..]);

        // All ones say that the length stands in the record of Zip64.
        return end.StartsWith("PK\x05\x06"u8) && length != uint.MaxValue ? length : 0;
    }
}
