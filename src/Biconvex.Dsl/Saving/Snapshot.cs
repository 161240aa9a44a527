using System.IO.Compression;

namespace Biconvex.Dsl.Saving;

/// <summary>What a solve leaves for the next besides the point. No array is changed afterwards.</summary>
/// <param name="IsSolved">Whether that solve ended solved, and was not only stopped.</param>
/// <param name="Sizes">Those of the problem's variables and constraints, which the next must share.</param>
/// <param name="Penalty">ρ.</param>
/// <param name="Weights">What ρ is multiplied by for each row.</param>
/// <param name="Multipliers">Of the rows.</param>
/// <param name="Subgradients">Of the atoms.</param>
/// <param name="DomainMultipliers">Of the atoms' domains.</param>
internal sealed record WarmStart(
    bool IsSolved,
    int[] Sizes,
    double Penalty,
    double[] Weights,
    double[] Multipliers,
    double[] Subgradients,
    double[] DomainMultipliers)
{
    /// <summary>The names of <see cref="Arrays"/> in a file. The hyphen keeps them apart from any variable.</summary>
    public static readonly string[] ArrayNames =
        ["warm-start.weights", "warm-start.multipliers", "warm-start.subgradients", "warm-start.domain-multipliers"];

    public double[][] Arrays => [Weights, Multipliers, Subgradients, DomainMultipliers];

    /// <summary>Whether a solve could begin from these numbers.</summary>
    public bool IsSound =>
        Penalty is > 0 and < double.PositiveInfinity
        && Weights.Length == Multipliers.Length
        && Array.TrueForAll(Weights, weight => weight > 0)
        && Array.TrueForAll(Arrays, numbers => Array.TrueForAll(numbers, double.IsFinite));
}

/// <summary>The contents of a checkpoint.</summary>
/// <param name="Variables">Where each variable lies in the point.</param>
/// <param name="Point">The values.</param>
/// <param name="HasSolved">Whether a solve has given the values, so that zeros among them are meant.</param>
/// <param name="WarmStart">Null if there are no multipliers.</param>
internal sealed record Snapshot(VariableArray[] Variables, double[] Point, bool HasSolved, WarmStart? WarmStart)
{
    /// <summary>The date that NumPy gives its entries too, so that equal contents make equal files.</summary>
    private static readonly DateTimeOffset NoDate = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public void Write(Stream stream)
    {
        // A zip's offsets count from its own beginning, but .NET would count them from the stream's.
        if (stream is { CanSeek: true, Position: > 0 })
        {
            using var whole = new MemoryStream();
            Write(whole);
            whole.WriteTo(stream);
            return;
        }

        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        var figures = WarmStart is { } warm ? new Manifest.WarmFigures(warm.IsSolved, warm.Penalty, warm.Sizes) : null;
        var names = Array.ConvertAll(Variables, variable => variable.Name);
        using (var entry = Add(archive, Manifest.EntryName))
            new Manifest(Manifest.FormatName, Manifest.NewestVersion, names, HasSolved, figures).Write(entry);
        foreach (var variable in Variables)
        {
            using var entry = Add(archive, variable.Name + ".npy");
            var slots = variable.Slots(isFortranOrder: false, variable.IsComplex);
            NpyHeader.Write(entry, variable.Shape, variable.IsComplex, slots.Select(slot => Point[slot]));
        }
        foreach (var (name, numbers) in WarmStart.ArrayNames.Zip(WarmStart?.Arrays ?? []))
        {
            using var entry = Add(archive, name + ".npy");
            NpyHeader.Write(entry, [numbers.Length], isComplex: false, numbers);
        }
    }

    private static Stream Add(ZipArchive archive, string name)
    {
        var entry = archive.CreateEntry(name, CompressionLevel.NoCompression);
        entry.LastWriteTime = NoDate;
        return entry.Open();
    }
}
