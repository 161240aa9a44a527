using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Biconvex.Dsl.Cluster;

/// <summary>Writes, as JSON, the types that know nothing of Orleans: options, progress and results.</summary>
internal static class Wire
{
    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new Doubles() },
    };

    public static string Write(object? value) => JsonSerializer.Serialize(value, Json);

    public static T Read<T>(string json) => JsonSerializer.Deserialize<T>(json, Json)!;

    /// <summary>Unless the caller limits the threads, a silo uses all its own cores.</summary>
    /// <exception cref="ArgumentException">An option cannot be used on a cluster.</exception>
    public static string Pack(SolveOptions options) => options.CheckpointPath is null
        ? Write(options.MaxThreads == Environment.ProcessorCount ? options with { MaxThreads = int.MaxValue } : options)
        : throw new ArgumentException("A cluster takes no CheckpointPath; save the model in its source's Finish.");

    /// <summary>A caller must not name a file for a silo to write.</summary>
    public static SolveOptions Unpack(string packed)
    {
        var options = Read<SolveOptions>(packed).Validated();
        return options with
        {
            MaxThreads = Math.Min(options.MaxThreads, Environment.ProcessorCount),
            CheckpointPath = null,
        };
    }

    /// <summary>An array goes as its bytes, which is shorter and faster than its digits.</summary>
    private sealed class Doubles : JsonConverter<double[]>
    {
        public override double[] Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            MemoryMarshal.Cast<byte, double>(reader.GetBytesFromBase64().AsSpan()).ToArray();

        public override void Write(Utf8JsonWriter writer, double[] value, JsonSerializerOptions options) =>
            writer.WriteBase64StringValue(MemoryMarshal.AsBytes(value.AsSpan()));
    }
}
