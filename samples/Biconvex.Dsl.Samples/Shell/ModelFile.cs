using System.IO.Compression;
using System.Text.Json;
using Biconvex.Dsl.Samples.Tables;
using Biconvex.Dsl.Saving;

namespace Biconvex.Dsl.Samples.Shell;

/// <summary>
/// A fitted model as one file: a checkpoint, with one more entry for what a command needs beside the variables.
/// </summary>
internal static class ModelFile
{
    private const string EntryName = "about.json";
    private const int Version = 1;

    /// <summary>Room for the ids and the rated items of the largest file that is read.</summary>
    private const int MaxEntryLength = 1 << 30;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static void Save<T>(string path, IBiconvexModel model, T about)
    {
        using var whole = new MemoryStream();
        Checkpoint.Save(model, whole);
        using (var archive = new ZipArchive(whole, ZipArchiveMode.Update, leaveOpen: true))
        {
            using var entry = archive.CreateEntry(EntryName, CompressionLevel.Fastest).Open();
            JsonSerializer.Serialize(entry, new Versioned<T>(Version, about), Json);
        }
        WholeFile.Write(path, whole.WriteTo);
    }

    /// <param name="place">The file, or its folder.</param>
    /// <param name="command">The one that saved it, under its own name.</param>
    /// <param name="create">Makes a model of the saved size.</param>
    public static (TModel Model, T About) Load<TModel, T>(string place, string command, Func<T, TModel> create)
        where TModel : IBiconvexModel
    {
        var path = File.Exists(place) ? place : Path.Combine(place, $"{command}.npz");
        if (!File.Exists(path))
            throw new InputException($"there is no {path}. Give the folder that {command} --out wrote to.");
        using var stream = File.OpenRead(path);
        try
        {
            using var archive = new NpzReader(stream, variables: 0);
            using var entry = archive.Open(EntryName, MaxEntryLength);
            var saved = JsonSerializer.Deserialize<Versioned<T>>(entry, Json);
            if (saved is not { Version: Version })
                throw new InputException($"{path} has version {saved?.Version}, and this release reads {Version}.");
            var model = create(saved.About);
            stream.Position = 0;
            Checkpoint.Load(model, stream);
            return (model, saved.About);
        }
        catch (Exception fault)
            when (fault is InvalidDataException or JsonException or ModelException or ArgumentException)
        {
            throw new InputException($"{path} is damaged, or was not saved by {command}: {fault.Message}");
        }
    }

    private sealed record Versioned<T>(int Version, T About);
}
