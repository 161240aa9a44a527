using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Biconvex.Dsl.Cluster;

/// <summary>Writes, as JSON, the types that know nothing of Orleans: options, progress and results.</summary>
internal static class Wire
{
    /// <summary>A caller must not name a file for a silo to write. The source saves what it wants in Finish.</summary>
    private const string CheckpointPath = nameof(SolveOptions.CheckpointPath);

    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new Doubles() },
    };

    private static readonly PropertyInfo[] Options = Array.FindAll(
        typeof(SolveOptions).GetProperties(),
        option => option.Name is not (nameof(SolveOptions.Progress) or nameof(SolveOptions.Log) or CheckpointPath));

    public static string Write(object? value) => JsonSerializer.Serialize(value, Json);

    public static T Read<T>(string json) => JsonSerializer.Deserialize<T>(json, Json)!;

    /// <summary>
    /// The options that differ from the defaults. So a silo uses all its cores unless it is told not to.
    /// </summary>
    /// <exception cref="ArgumentException">One cannot be used on a cluster.</exception>
    public static Dictionary<string, string> Pack(SolveOptions options)
    {
        if (options.CheckpointPath is not null)
            throw new ArgumentException($"A cluster takes no {CheckpointPath}; save the model in its source's Finish.");
        return Options.Where(option => !Equals(option.GetValue(options), option.GetValue(SolveOptions.Default)))
            .ToDictionary(option => option.Name, option => Write(option.GetValue(options)));
    }

    public static SolveOptions Unpack(Dictionary<string, string> packed)
    {
        var options = new SolveOptions();
        foreach (var option in Options.Where(option => packed.ContainsKey(option.Name)))
            option.SetValue(options, JsonSerializer.Deserialize(packed[option.Name], option.PropertyType, Json));
        return options.Validated();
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
