using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Biconvex.Dsl.Saving;

/// <summary>
/// What a NumPy <c>.npy</c> file says of its array, as <c>numpy.lib.format</c> defines it. The numbers follow it.
/// The command-line tool compiles this file too, so it uses nothing else of the library.
/// </summary>
/// <param name="Type">NumPy's kind and size in bytes, such as <c>f8</c>.</param>
/// <param name="Shape">Empty for a scalar.</param>
internal sealed partial record NpyHeader(string Type, int[] Shape)
{
    /// <summary>NumPy's own limit on the text of a header.</summary>
    private const int MaxText = 10_000;

    /// <summary>NumPy pads a header to a multiple of this.</summary>
    private const int Alignment = 64;

    /// <summary>The bytes that are read or written at a time.</summary>
    private const int Chunk = 1 << 16;

    private delegate double Decoder(ReadOnlySpan<byte> littleEndian);

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public bool IsBigEndian { get; private init; }

    /// <summary>Whether the first index runs fastest.</summary>
    public bool IsFortranOrder { get; private init; }

    public bool IsComplex => Type[0] == 'c';

    /// <summary>Whether <see cref="ReadNumbers"/> knows the type.</summary>
    public bool IsNumeric => Decode is not null;

    /// <summary>How many real numbers follow. It is a double, since a damaged shape may overflow any integer.</summary>
    public double Count => Shape.Aggregate(IsComplex ? 2.0 : 1.0, (count, length) => count * length);

    /// <summary>The bytes of the whole file that was read, if its type is numeric.</summary>
    public double FileLength => HeaderLength + Count * Width;

    private int HeaderLength { get; init; }

    private int Width => int.Parse(Type.AsSpan(1), CultureInfo.InvariantCulture) / (IsComplex ? 2 : 1);

    private Decoder? Decode => Type switch
    {
        "f8" or "c16" => BinaryPrimitives.ReadDoubleLittleEndian,
        "f4" or "c8" => bytes => BinaryPrimitives.ReadSingleLittleEndian(bytes),
        "f2" => bytes => (double)BinaryPrimitives.ReadHalfLittleEndian(bytes),
        "i8" => bytes => BinaryPrimitives.ReadInt64LittleEndian(bytes),
        "i4" => bytes => BinaryPrimitives.ReadInt32LittleEndian(bytes),
        "i2" => bytes => BinaryPrimitives.ReadInt16LittleEndian(bytes),
        "i1" => bytes => (sbyte)bytes[0],
        "u8" => bytes => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
        "u4" => bytes => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
        "u2" => bytes => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
        "u1" or "b1" => bytes => bytes[0],
        _ => null,
    };

    /// <summary>A shape as Python prints it.</summary>
    public static string Tuple(int[] shape) => $"({string.Join(", ", shape)}{(shape.Length == 1 ? "," : "")})";

    /// <exception cref="InvalidDataException">The stream does not begin with a header.</exception>
    /// <exception cref="EndOfStreamException">It ends within the header.</exception>
    public static NpyHeader Read(Stream stream)
    {
        using var reader = new BinaryReader(stream, Encoding.Latin1, leaveOpen: true);
        if (!reader.ReadBytes(Magic.Length).AsSpan().SequenceEqual(Magic))
            throw new InvalidDataException("it is not an array of NumPy's");

        // Version 1 gives the length in two bytes, and versions 2 and 3 in four.
        var version = reader.ReadUInt16();
        var length = version == 1 ? reader.ReadUInt16() : reader.ReadUInt32();
        if (version is < 1 or > 3 || length > MaxText)
            throw new InvalidDataException("its header has an unknown version, or is too long");

        var text = Encoding.Latin1.GetString(reader.ReadBytes((int)length));
        var type = TypeEntry.Match(text);
        var order = OrderEntry.Match(text);
        var shape = ShapeEntry.Match(text);
        if (!order.Success || !shape.Success)
            throw new InvalidDataException("its header gives no order, or no shape");
        var lengths = shape.Groups[1].Captures.Select(one => int.Parse(one.Value, CultureInfo.InvariantCulture));
        return new(type.Success ? type.Groups[2].Value : "records", [.. lengths])
        {
            IsBigEndian = type.Groups[1].Value == ">",
            IsFortranOrder = order.Groups[1].Value == "True",
            HeaderLength = Magic.Length + (version == 1 ? 4 : 6) + (int)length,
        };
    }

    /// <summary>Writes a file of doubles, with the last index running fastest.</summary>
    public static void Write(Stream stream, int[] shape, bool isComplex, IEnumerable<double> numbers)
    {
        var type = (BitConverter.IsLittleEndian ? "<" : ">") + (isComplex ? "c16" : "f8");
        var text = $"{{'descr': '{type}', 'fortran_order': False, 'shape': {Tuple(shape)}, }}";
        var before = Magic.Length + 4;
        var length = (before + text.Length + Alignment) / Alignment * Alignment - before;
        stream.Write([.. Magic, 1, 0, (byte)length, (byte)(length >> 8)]);
        stream.Write(Encoding.Latin1.GetBytes(text.PadRight(length - 1) + "\n"));
        foreach (var chunk in numbers.Chunk(Chunk / sizeof(double)))
            stream.Write(MemoryMarshal.AsBytes(chunk.AsSpan()));
    }

    /// <summary>The numbers in the file's order. A complex one gives its real part and then its imaginary.</summary>
    /// <exception cref="EndOfStreamException">There are too few.</exception>
    public IEnumerable<double> ReadNumbers(Stream stream)
    {
        var decode = Decode!;
        var width = Width;
        var buffer = new byte[(int)Math.Min(Chunk, Count * width)];
        for (var left = Count * width; left > 0; left -= buffer.Length)
        {
            var length = (int)Math.Min(buffer.Length, left);
            stream.ReadExactly(buffer, 0, length);
            for (var at = 0; at < length; at += width)
            {
                if (IsBigEndian)
                    buffer.AsSpan(at, width).Reverse();
                yield return decode(buffer.AsSpan(at, width));
            }
        }
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([<>|=]?)([^'"]+)['"]""")]
    private static partial Regex TypeEntry { get; }

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry { get; }

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?> *([0-9]{1,9})L? *(?:,|(?=\))))* *\)""")]
    private static partial Regex ShapeEntry { get; }
}
