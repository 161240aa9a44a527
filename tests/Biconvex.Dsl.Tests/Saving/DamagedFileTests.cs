using System.IO.Compression;
using System.Text;
using Biconvex.Dsl.Saving;
using Biconvex.Dsl.Tests.Solving;
using Xunit.Abstractions;

namespace Biconvex.Dsl.Tests.Saving;

/// <summary>Reads valid files after seeded edits. <see cref="Seeds"/> says how to hunt wider.</summary>
public sealed class DamagedFileTests(ITestOutputHelper output)
{
    private const int BatchSize = 500;

    /// <summary>What reading a file of a few kilobytes may allocate, whatever sizes it claims.</summary>
    private const long MaxBytes = 4 << 20;

    /// <summary>Pieces of headers, manifests and zip records, and numbers at the ends of their ranges.</summary>
    private static readonly string[] Tokens =
    [
        "0", "-1", "999999999", "99999999999999999999", "1e999", "1e300", "null", "true", "True", "[]", "{}", "()", ",",
        "(999999999, 999999999, 0)", "[null]", "'<c16'", "'>i8'", "'|b1'", "'<f'", "'c'", "'<f99999999999'",
        "\0\0\0\0", "ÿÿ", "ÿÿÿÿ", "ÿÿÿ\x7f", "\0\0\0\x80", "ÿÿÿÿÿÿÿÿ", "ÿÿÿÿÿÿÿ\x7f", "ÿÿÿÿÿÿï\x7f", "\x01\0", "\x09\0",
        "\"\\ud800\"", "PK\x05\x06", "PK\x06\x06", "PK\x01\x02",
    ];

    [Fact]
    public void AnEditedArchiveIsLoadedOrRefusedWithTheModelUnchanged()
    {
        string[] names = ["version-1.npz", "version-1.npz", "rows.npz", "columns.npz", "compressed.npz"];
        var files = Array.ConvertAll(names, name => File.ReadAllBytes(CheckpointTests.Fixture(name)));
        var outcomes = Seeds.InBatchesOf(BatchSize).CountBy(seed =>
        {
            var random = new Random(seed);
            var index = random.Next(files.Length);
            var bytes = random.Next(2) == 0 ? Edited(files[index], random) : WithEditedEntry(files[index], random);
            IBiconvexModel model = index < 2 ? new Frame { Width = 7 } : new Factors(Draw.Zeros(4, 3), rank: 2);
            var before = CheckpointTests.Bytes(model);
            var fault = Attempt(seed, () => Checkpoint.Load(model, new MemoryStream(bytes)));
            Assert.True(fault is null or InvalidDataException or ModelException, $"Seed {seed}: {fault}");
            if (fault is not null)
                Assert.Equal(before, CheckpointTests.Bytes(model));

            // Whatever warm start it has taken, the optimum is still 12.
            else if (model is Frame frame && frame.Solve(new() { MaxSweeps = 100 }) is { Status: SolveStatus.KktPoint })
                Assert.True(Math.Abs(frame.Cost() - 12) < 1e-4, $"Seed {seed} is called solved at {frame.Cost()}.");
            return fault?.GetType().Name ?? "loaded";
        });
        output.WriteLine(string.Join(", ", outcomes.ToList()));
    }

    [Fact]
    public void AnEditedArrayGivesAsManyNumbersAsItsShapeOrIsRefused()
    {
        using var valid = new MemoryStream();
        NpyHeader.Write(valid, [2, 3], isComplex: false, [1, 2, 3, 4, 5, 6]);
        var outcomes = Seeds.InBatchesOf(BatchSize).CountBy(seed =>
        {
            var stream = new MemoryStream(Edited(valid.ToArray(), new(seed)));
            var fault = Attempt(seed, () =>
            {
                if (NpyHeader.Read(stream) is { IsNumeric: true } header)
                    Assert.Equal(header.Count, header.ReadNumbers(stream).Count());
            });
            Assert.True(fault is null or InvalidDataException or EndOfStreamException, $"Seed {seed}: {fault}");
            return fault?.GetType().Name ?? "read";
        });
        output.WriteLine(string.Join(", ", outcomes.ToList()));
    }

    private static Exception? Attempt(int seed, Action read)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        var fault = Record.Exception(read);
        var bytes = GC.GetAllocatedBytesForCurrentThread() - before;
        Assert.True(bytes <= MaxBytes, $"Seed {seed} allocates {bytes} bytes.");
        return fault;
    }

    /// <summary>Overwrites, inserts, deletes, or replaces a word, up to three times.</summary>
    private static byte[] Edited(byte[] bytes, Random random)
    {
        for (var edit = random.Next(3); edit >= 0; edit--)
        {
            var at = random.Next(bytes.Length + 1);
            byte[] token = random.Next(3) == 0
                ? [(byte)random.Next(256)]
                : Encoding.Latin1.GetBytes(Tokens[random.Next(Tokens.Length)]);
            var kind = random.Next(6);
            var end = Math.Min(bytes.Length, at + (kind < 3 ? token.Length : kind == 3 ? 0 : random.Next(20)));
            if (kind == 5)
            {
                at = bytes.AsSpan(0, at).LastIndexOfAny(" :,(["u8) + 1;
                end = at + Math.Max(bytes.AsSpan(at).IndexOfAny(",)]}"u8), 0);
            }
            bytes = [.. bytes[..at], .. kind == 4 ? [] : token, .. bytes[end..]];
        }
        return bytes;
    }

    /// <summary>The checksum is right, so that the edit reaches the parsers behind it.</summary>
    private static byte[] WithEditedEntry(byte[] file, Random random)
    {
        using var source = new ZipArchive(new MemoryStream(file));
        var edited = source.Entries[random.Next(2) * random.Next(source.Entries.Count)];
        var result = new MemoryStream();
        using (var archive = new ZipArchive(result, ZipArchiveMode.Create))
        {
            foreach (var entry in source.Entries)
            {
                using var content = new BinaryReader(entry.Open());
                using var copy = archive.CreateEntry(entry.FullName, CompressionLevel.NoCompression).Open();
                var bytes = content.ReadBytes((int)entry.Length);
                copy.Write(entry == edited ? Edited(bytes, random) : bytes);
            }
        }
        return result.ToArray();
    }
}
