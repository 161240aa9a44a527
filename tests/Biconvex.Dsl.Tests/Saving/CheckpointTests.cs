using System.IO.Compression;
using System.Text;
using Biconvex.Dsl.Tests.Solving;

namespace Biconvex.Dsl.Tests.Saving;

public sealed class CheckpointTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("biconvex-checkpoints");

    private string Target => Path.Combine(_folder.FullName, "model.npz");

    public void Dispose() => _folder.Delete(recursive: true);

    internal static string Fixture(string name) => Path.Combine(AppContext.BaseDirectory, "Saving", "Files", name);

    internal static byte[] Bytes(IBiconvexModel model)
    {
        using var stream = new MemoryStream();
        Checkpoint.Save(model, stream);
        return stream.ToArray();
    }

    private static Factors Filled(int seed, int columns = 3)
    {
        var model = new Factors(Draw.Zeros(4, columns), rank: 2);
        Draw.Matrix(4, 2, seed).CopyTo(model.Left);
        Draw.Matrix(2, columns, seed + 100).CopyTo(model.Right);
        return model;
    }

    /// <summary>A checkpoint with one entry replaced, under a right checksum.</summary>
    private static MemoryStream Edited(byte[] checkpoint, string name, Action<Stream> write)
    {
        var stream = new MemoryStream();
        stream.Write(checkpoint);
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Update, leaveOpen: true))
        {
            archive.GetEntry(name)!.Delete();
            using var entry = archive.CreateEntry(name, CompressionLevel.Fastest).Open();
            write(entry);
        }
        return new(stream.ToArray());
    }

    private static string Refusal<T>(Action<Factors> load) where T : Exception
    {
        var model = Filled(seed: 2);
        var message = Assert.Throws<T>(() => load(model)).Message;
        Assert.Equal(Bytes(Filled(seed: 2)), Bytes(model));
        return message;
    }

    [Theory]
    [InlineData("rows.npz")]
    [InlineData("columns.npz")]
    [InlineData("compressed.npz")]
    public void LoadsWhatNumPyWrote(string name)
    {
        var model = Filled(seed: 1);
        Checkpoint.Load(model, Fixture(name));
        Assert.Equal([0, 1, 2, 3, 4, 5, 6, 7], model.Left.ToRowMajorArray());
        Assert.Equal([8, 9, 10, 11, 12, 13], model.Right.ToRowMajorArray());
    }

    [Fact]
    public void WritesAnArrayAsNumPyDoes()
    {
        static byte[] Left(Stream npz)
        {
            using var archive = new ZipArchive(npz);
            return new BinaryReader(archive.GetEntry("Left.npy")!.Open()).ReadBytes(1000);
        }

        var model = Filled(seed: 1);
        model.Left.MapIndexedInplace((row, column, _) => 2 * row + column);
        Assert.Equal(Left(File.OpenRead(Fixture("rows.npz"))), Left(new MemoryStream(Bytes(model))));
    }

    /// <summary>The file holds the optimum of <see cref="Frame"/>, 1.5 by 6, with its multiplier.</summary>
    [Fact]
    public void VersionOneLoadsWithItsWarmStart()
    {
        var model = new Frame();
        var log = new StringWriter();
        Checkpoint.Load(model, Fixture("version-1.npz"));
        Assert.Equal((1.5, 6), (Math.Round(model.Width, 4), Math.Round(model.Height, 4)));
        Assert.True(model.Solve(new() { Log = log }).IsSolved);
        Assert.Contains("continuing from the last solve", log.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void ALoadedModelSolvesAsTheOneThatWasSaved()
    {
        var saved = new Frame();
        var loaded = new Frame();
        saved.Solve();
        Checkpoint.Load(loaded, new MemoryStream(Bytes(saved)));
        saved.Area = loaded.Area = 9.5;
        Assert.Equal(saved.Solve().Sweeps, loaded.Solve().Sweeps);
        Assert.Equal((saved.Width, saved.Height), (loaded.Width, loaded.Height));
    }

    [Fact]
    public void MultipliersAreNotSavedWithAPointFarFromTheirs()
    {
        var model = new Frame();
        model.Solve();
        model.Width = 100;
        Assert.Equal(3, new ZipArchive(new MemoryStream(Bytes(model))).Entries.Count);
    }

    /// <summary>A byte that no reader looks at may change without harm. Any other change must be found.</summary>
    [Fact]
    public void NoDamagedByteAndNoCutGetsThrough()
    {
        var solved = new Frame();
        solved.Solve();
        var whole = Bytes(solved);
        for (var at = 0; at < whole.Length; at++)
        {
            byte[] damaged = [.. whole];
            damaged[at] ^= (byte)(1 << (at % 8));
            foreach (var bytes in new[] { damaged, whole[..at] })
            {
                var model = new Frame { Width = 7, Height = 8 };
                var fault = Record.Exception(() => Checkpoint.Load(model, new MemoryStream(bytes)));
                Assert.True(fault is InvalidDataException || (fault is null && bytes == damaged), $"{at}: {fault}");
                Assert.Equal(fault is null ? (solved.Width, solved.Height) : (7, 8), (model.Width, model.Height));
            }
        }
    }

    [Fact]
    public void AFileForOtherVariablesIsRefusedByName()
    {
        static string Refused(byte[] bytes) =>
            Refusal<ModelException>(model => Checkpoint.Load(model, new MemoryStream(bytes)));

        Assert.EndsWith("Right has the shape (2, 5), and the model's has (2, 3).", Refused(Bytes(Filled(1, 5))));
        Assert.EndsWith("it has no variable Left. It holds Width, Height.", Refused(Bytes(new Frame())));
        Assert.Contains("Left is complex", Refused(File.ReadAllBytes(Fixture("complex.npz"))));
        Assert.Contains("Right holds NaN", Refused(File.ReadAllBytes(Fixture("not-finite.npz"))));
    }

    [Fact]
    public void APickleIsNeverRead() => Assert.Contains(
        "Left has the type 'O'",
        Refusal<InvalidDataException>(model => Checkpoint.Load(model, Fixture("objects.npz"))));

    [Fact]
    public void ALaterVersionIsRefused()
    {
        var manifest = Encoding.UTF8.GetBytes("""{ "format": "Biconvex.Dsl checkpoint", "version": 2 }""");
        var later = Edited(Bytes(Filled(seed: 1)), "manifest.json", entry => entry.Write(manifest));
        Assert.Contains("version 2", Refusal<InvalidDataException>(model => Checkpoint.Load(model, later)));
    }

    [Fact]
    public void AnEntryThatUnpacksPastItsLimitIsRefused()
    {
        var huge = Edited(Bytes(Filled(seed: 1)), "manifest.json", entry => entry.Write(new byte[17 << 20]));
        Assert.Contains("past the limit", Refusal<InvalidDataException>(model => Checkpoint.Load(model, huge)));
    }

    [Fact]
    public void AStreamIsUsedFromItsPositionAndNeedNotSeek()
    {
        var saved = Filled(seed: 1);
        var loaded = Filled(seed: 2);
        using var stream = new MemoryStream();
        stream.Write("before"u8);
        Checkpoint.Save(saved, stream);
        Assert.Equal(Bytes(saved), stream.ToArray()[6..]);
        Assert.Contains("rewind", Refusal<InvalidDataException>(model => Checkpoint.Load(model, stream)));

        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            Checkpoint.Save(saved, gzip);
        packed.Position = 0;
        Checkpoint.Load(loaded, new GZipStream(packed, CompressionMode.Decompress));
        Assert.Equal(saved.Right, loaded.Right);
    }

    [Fact]
    public void ASaveThatFailsHalfwayLeavesTheOldFileAlone()
    {
        Checkpoint.Save(Filled(seed: 1), Target);
        Assert.Throws<IOException>(() => Dsl.Saving.WholeFile.Write(Target, stream =>
        {
            stream.Write("PK"u8);
            throw new IOException("The disk is full.");
        }));
        Assert.Equal(Bytes(Filled(seed: 1)), File.ReadAllBytes(Target));
        Assert.Single(_folder.GetFiles());
    }

    [Fact]
    public void APathThatCannotBeWrittenIsRefusedBeforeAnyWork()
    {
        var options = new SolveOptions
        {
            CheckpointPath = Path.Combine(_folder.FullName, "missing", "model.npz"),
            Progress = new Listener(_ => Assert.Fail("The solve began.")),
        };
        Assert.Contains("missing", Assert.Throws<DirectoryNotFoundException>(() => new Frame().Solve(options)).Message);
    }

    /// <summary>The user's own method judges each file, which is what a killed process would leave.</summary>
    [Fact]
    public void TheFileDuringASolveHoldsTheBestPointOfAllStarts()
    {
        var data = Draw.Matrix(6, 5, seed: 3);
        var model = new Factors(data, rank: 2);
        var least = double.PositiveInfinity;
        var looks = 0;
        var listener = new Listener(progress =>
        {
            var copy = new Factors(data, rank: 2);
            Checkpoint.Load(copy, Target);
            least = Math.Min(least, progress.Objective);
            Assert.InRange(copy.Misfit(), 0, least * (1 + 1e-9));
            looks++;
        });
        model.Solve(new()
        {
            Starts = 3,
            MaxThreads = 1,
            MaxSweeps = 4,
            Progress = listener,
            CheckpointPath = Target,
            CheckpointInterval = TimeSpan.Zero,
        });
        Assert.InRange(looks, 3, 12);
        Assert.Equal(Bytes(model), File.ReadAllBytes(Target));
    }

    [Fact]
    public void ASolveOutlivesItsFolderAndThenSaysSo()
    {
        var gone = _folder.CreateSubdirectory("gone");
        var model = new Frame();
        var log = new StringWriter();
        var options = new SolveOptions
        {
            CheckpointPath = Path.Combine(gone.FullName, "model.npz"),
            CheckpointInterval = TimeSpan.Zero,
            Log = log,
            Progress = new Listener(progress =>
            {
                if (progress.Sweep == 1)
                    gone.Delete(recursive: true);
            }),
        };
        Assert.Contains("variables hold its point", Assert.Throws<IOException>(() => model.Solve(options)).Message);
        Assert.Contains("the checkpoint was not saved", log.ToString());
        Assert.Equal(12, model.Cost(), tolerance: 1e-4);
    }

    [Fact]
    public void ABusyModelIsNeitherSavedNorLoaded()
    {
        var model = new Frame();
        var bytes = Bytes(model);
        Assert.Throws<InvalidOperationException>(
            () => model.Solve(new() { Progress = new Listener(_ => Bytes(model)) }));
        var loading = new Listener(_ => Checkpoint.Load(model, new MemoryStream(bytes)));
        Assert.Throws<InvalidOperationException>(() => model.Solve(new() { Progress = loading }));
    }
}
