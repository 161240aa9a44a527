using System.Buffers.Binary;

namespace Biconvex.Dsl.Saving;

/// <summary>The checksum of a zip entry, which .NET writes but does not check when it reads.</summary>
internal static class Crc32
{
    /// <summary>That of IEEE 802.3, with its bits reversed.</summary>
    private const uint Polynomial = 0xEDB88320;

    /// <summary>Entry 256 k + b is the remainder of the byte b with k zero bytes after it.</summary>
    private static readonly uint[] Remainders = [.. Enumerable.Range(0, 4 * 256).Select(Remainder)];

    public static uint Of(Stream stream, byte[] buffer)
    {
        var table = Remainders;
        var crc = uint.MaxValue;
        for (int length; (length = stream.Read(buffer)) > 0;)
        {
            var rest = buffer.AsSpan(0, length);
            for (; rest.Length >= 4; rest = rest[4..])
            {
                crc ^= BinaryPrimitives.ReadUInt32LittleEndian(rest);
                crc = table[768 + (byte)crc] ^ table[512 + (byte)(crc >> 8)]
                    ^ table[256 + (byte)(crc >> 16)] ^ table[crc >> 24];
            }
            foreach (var next in rest)
                crc = table[(byte)crc ^ next] ^ (crc >> 8);
        }
        return ~crc;
    }

    private static uint Remainder(int entry)
    {
        var remainder = (uint)entry % 256;
        for (var bit = 0; bit < 8 * (1 + entry / 256); bit++)
            remainder = (remainder >> 1) ^ (remainder % 2 * Polynomial);
        return remainder;
    }
}
