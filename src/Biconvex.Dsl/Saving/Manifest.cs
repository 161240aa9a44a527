using System.Text.Json;
using System.Text.Json.Serialization;

namespace Biconvex.Dsl.Saving;

/// <summary>What makes an <c>.npz</c> a checkpoint. Keep a file of each version among the tests.</summary>
/// <param name="Format">Always <see cref="FormatName"/>.</param>
/// <param name="Version">Raised by any change that an older reader would misread.</param>
/// <param name="Variables">The arrays that are variables, in the order of a point.</param>
/// <param name="HasSolved">Whether a solve has given the values, so that zeros among them are meant.</param>
/// <param name="WarmStart">Null if there are no multipliers.</param>
internal sealed record Manifest(
    string Format, int Version, string[] Variables, bool HasSolved, Manifest.WarmFigures? WarmStart)
{
    public const string EntryName = "manifest.json", FormatName = "Biconvex.Dsl checkpoint";

    public const int NewestVersion = 1;

    /// <summary>Null for some other program's file of the same name.</summary>
    public static Manifest? Read(Stream stream)
    {
        using var document = JsonDocument.Parse(stream);
        try
        {
            return Read(document.RootElement);
        }
        catch (InvalidOperationException fault)
        {
            // A document decodes its strings only when they are read.
            throw new InvalidDataException($"{EntryName} is not valid text", fault);
        }
    }

    public void Write(Stream stream) => JsonSerializer.Serialize(stream, this, ManifestJson.Default.Manifest);

    private static Manifest? Read(JsonElement root)
    {
        if (root.ValueKind != JsonValueKind.Object
            || !root.TryGetProperty("format", out var format)
            || format.ToString() != FormatName)
            return null;

        // A later version may have other members, so its number is read first.
        var version = root.TryGetProperty("version", out var number) ? number.ToString() : "none";
        if (version != $"{NewestVersion}")
            throw new InvalidDataException(
                $"its format has version {version}, and this release reads {NewestVersion}; update Biconvex.Dsl");
        return root.Deserialize(ManifestJson.Default.Manifest);
    }

    /// <summary>The members of a <see cref="Saving.WarmStart"/> that are not arrays of doubles.</summary>
    internal sealed record WarmFigures(bool IsSolved, double Penalty, int[] Sizes);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Manifest))]
internal sealed partial class ManifestJson : JsonSerializerContext;
