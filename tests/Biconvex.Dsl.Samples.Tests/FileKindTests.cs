using System.IO.Compression;
using System.Text;
using Biconvex.Dsl.Samples.Tables;
using static Biconvex.Dsl.Samples.Tests.MatrixFileTests;

namespace Biconvex.Dsl.Samples.Tests;

/// <summary>Files that are not plain tables of text, and files past the limits.</summary>
public class FileKindTests
{
    internal const string Banner = "%%MatrixMarket matrix ";

    private static readonly double[][] Symmetric = [[1, 2], [2, 0]];

    [Theory]
    [InlineData("coordinate real general\n% a note\n2 2 4\n1 1 1\n2\t1\t2e0\n1 2 1.5\n1 2 0.5\n")]
    [InlineData("coordinate integer symmetric\n2 2 2\n1 1 1\n2 1 2\n")]
    [InlineData("array real general\n2 2\n1\n2\n2\n0\n")]
    [InlineData("array real symmetric\n2 2\n1\n2\n0\n")]
    public void ReadsMatrixMarket(string text) => Assert.Equal(Symmetric, Read(Banner + text).Values.ToRowArrays());

    [Theory]
    [InlineData("coordinate real general\n2 2 2\n1 1 1\n", "ends before each of its 2 entries")]
    [InlineData("coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", "row 4 is past the last entry")]
    [InlineData("coordinate real general\n2 2 1\n0 1 1\n", "row 3: \"0\" is not a whole number from 1")]
    [InlineData("coordinate real symmetric\n2 2 2\n2 1 5\n1 2 5\n", "row 4: a symmetric matrix lists only one")]
    [InlineData("coordinate complex general\n2 2 1\n1 1 1 1\n", "does not declare a real matrix")]
    [InlineData("coordinate pattern general\n90000 90000 1\n1 1\n", "past the limit of 100,000,000 cells")]
    [InlineData("array real general\n90000 90000\n", "past the limit of 100,000,000 cells")]
    public void RefusesBadMatrixMarket(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(Banner + text)).Message);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ReadsNumPyInEitherOrderAndPacked(bool byColumns)
    {
        var file = Npy($"'descr': '|u1', 'fortran_order': {byColumns}, 'shape': (2, 3)",
            byColumns ? [1, 4, 2, 5, 3, 6] : [1, 2, 3, 4, 5, 6]);
        Assert.All([file, Packed(file)],
            bytes => Assert.Equal([[1, 2, 3], [4, 5, 6]], Read(new MemoryStream(bytes)).Values.ToRowArrays()));
    }

    [Theory]
    [InlineData("|u1", "(2, 4)", "cut short")]
    [InlineData("|u1", "(6,)", "has the shape (6,)")]
    [InlineData("|O", "(2, 3)", "has the type \"O\"")]
    [InlineData("<f8", "(900000, 900000)", "past the limit")]
    public void RefusesBadNumPy(string type, string shape, string message)
    {
        var file = Npy($"'descr': '{type}', 'fortran_order': False, 'shape': {shape}", new byte[6]);
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(new MemoryStream(file))).Message);
    }

    [Fact]
    public void APackedFileThatIsCutShortIsRefused()
    {
        var packed =
            Packed(Encoding.ASCII.GetBytes(string.Concat(Enumerable.Range(0, 999).Select(k => $"{k % 7},{k % 5}\n"))));
        Assert.Equal(999, Read(new MemoryStream(packed)).Values.RowCount);
        Assert.Contains("cut short",
            Assert.Throws<InputException>(() => Read(new MemoryStream(packed[..^12]))).Message);
    }

    /// <summary>The text is read 65,536 bytes at a time, so each shift puts that edge elsewhere in a row.</summary>
    [Fact]
    public void ALetterOrALineEndMayLieAcrossTwoReads()
    {
        for (var shift = 0; shift < 8; shift++)
        {
            var text = new string('\n', shift) + string.Concat(Enumerable.Repeat("é,1,2\r\n", 8200)) + "é,1,x";
            Assert.Contains($"row {shift + 8201},", Assert.Throws<InputException>(() => Read(text)).Message);
        }
    }

    [Fact]
    public void AnEndlessLineIsRefusedWithoutBeingReadToItsEnd()
    {
        var stream = new Ones();
        Assert.Contains("row 1 is past the limit", Assert.Throws<InputException>(() => Read(stream)).Message);
    }

    internal static byte[] Npy(string entries, byte[] values) =>
        [.. Encoding.Latin1.GetBytes($"\u0093NUMPY\u0001\0{(char)(entries.Length + 3)}\0{{{entries}}}\n"), .. values];

    internal static byte[] Packed(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    private sealed class Ones : MemoryStream
    {
        public override int Read(byte[] buffer, int offset, int count)
        {
            buffer.AsSpan(offset, count).Fill((byte)'1');
            return count;
        }
    }
}
