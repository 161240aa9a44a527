using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Biconvex.Dsl;

/// <summary>
/// Reads and writes <see cref="SolveOptions"/>, less its callbacks. System.Text.Json finds it unasked. Without it, a
/// generated <see cref="JsonSerializerContext"/> would give zero, and not the default, to each option that is left out.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SolveOptionsJsonConverter : JsonConverter<SolveOptions>
{
    private static readonly Member[] Members =
    [
        Of(o => o.Target, (o, value) => o with { Target = value }),
        Of(o => o.InitialPenalty, (o, value) => o with { InitialPenalty = value }),
        Of(o => o.PenaltyGrowth, (o, value) => o with { PenaltyGrowth = value }),
        Of(o => o.PenaltyExponent, (o, value) => o with { PenaltyExponent = value }),
        Of(o => o.FeasibilityTolerance, (o, value) => o with { FeasibilityTolerance = value }),
        Of(o => o.OptimalityTolerance, (o, value) => o with { OptimalityTolerance = value }),
        Of(o => o.MaxPenaltyRounds, (o, value) => o with { MaxPenaltyRounds = value }),
        Of(o => o.MaxSweeps, (o, value) => o with { MaxSweeps = value }),
        Of(o => o.TimeLimit, (o, value) => o with { TimeLimit = value }),
        Of(o => o.StopAtObjective, (o, value) => o with { StopAtObjective = value }),
        Of(o => o.Start, (o, value) => o with { Start = value }),
        Of(o => o.Starts, (o, value) => o with { Starts = value }),
        Of(o => o.Hold, (o, value) => o with { Hold = value }),
        Of(o => o.Seed, (o, value) => o with { Seed = value }),
        Of(o => o.MaxThreads, (o, value) => o with { MaxThreads = value }),
        Of(o => o.CheckpointPath, (o, value) => o with { CheckpointPath = value }),
        Of(o => o.CheckpointInterval, (o, value) => o with { CheckpointInterval = value }),
    ];

    /// <inheritdoc/>
    public override SolveOptions Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (reader.TokenType != JsonTokenType.StartObject)
            throw new JsonException("SolveOptions must be a JSON object.");
        var names = options.PropertyNameCaseInsensitive ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal;
        var read = new SolveOptions();
        foreach (var property in JsonElement.ParseValue(ref reader).EnumerateObject())
        {
            var member = Array.Find(Members, member => names.Equals(member.NameUnder(options), property.Name));
            if (member is null && options.UnmappedMemberHandling == JsonUnmappedMemberHandling.Disallow)
                throw new JsonException($"SolveOptions has no member {property.Name}.");
            try
            {
                read = member?.Read(read, property.Value) ?? read;
            }
            catch (JsonException fault)
            {
                throw new JsonException($"The option {property.Name} cannot be {property.Value.GetRawText()}.", fault);
            }
        }
        return read;
    }

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, SolveOptions value, JsonSerializerOptions options)
    {
        ArgumentNullException.ThrowIfNull(writer);
        writer.WriteStartObject();
        foreach (var member in Members)
        {
            writer.WritePropertyName(member.NameUnder(options));
            member.Write(writer, value);
        }
        writer.WriteEndObject();
    }

    private static Member Of<T>(
        Func<SolveOptions, T> get,
        Func<SolveOptions, T, SolveOptions> set,
        [CallerArgumentExpression(nameof(get))] string getter = "")
    {
        var type = (JsonTypeInfo<T>)OptionJson.Default.GetTypeInfo(typeof(T))!;
        return new(
            getter.Split('.')[^1],
            (options, json) => set(options, json.Deserialize(type)!),
            (writer, options) => JsonSerializer.Serialize(writer, get(options), type));
    }

    private sealed record Member(
        string Name, Func<SolveOptions, JsonElement, SolveOptions> Read, Action<Utf8JsonWriter, SolveOptions> Write)
    {
        public string NameUnder(JsonSerializerOptions options) =>
            options.PropertyNamingPolicy?.ConvertName(Name) ?? Name;
    }
}

/// <summary>The types that options have.</summary>
[JsonSourceGenerationOptions(
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals | JsonNumberHandling.AllowReadingFromString,
    ReadCommentHandling = JsonCommentHandling.Skip,
    AllowTrailingCommas = true)]
[JsonSerializable(typeof(SolveTarget))]
[JsonSerializable(typeof(StartFrom))]
[JsonSerializable(typeof(int))]
[JsonSerializable(typeof(double?))]
[JsonSerializable(typeof(TimeSpan?))]
[JsonSerializable(typeof(IReadOnlyList<string>))]
internal sealed partial class OptionJson : JsonSerializerContext;
