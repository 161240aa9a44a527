using System.Text.Json;
using System.Text.Json.Serialization;
using Biconvex.Dsl.Tests.Solving;

namespace Biconvex.Dsl.Tests.Saving;

/// <summary>Native AOT has only generated contexts, such as <see cref="Generated"/>.</summary>
public partial class JsonTests
{
    private static readonly JsonSerializerOptions Strict =
        new(JsonSerializerDefaults.Web) { UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow };

    /// <summary>It finds the options by reflection, so a new one that the converter lacks fails here.</summary>
    [Fact]
    public void EveryOptionButTheCallbacksComesBack()
    {
        var options = new SolveOptions();
        foreach (var (index, property) in typeof(SolveOptions).GetProperties().Index())
        {
            var type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
            object?[] values =
            [
                1000 + index, index + 0.1, TimeSpan.FromSeconds(index + 0.5), "run.npz", new[] { "H" },
                SolveTarget.PartialOptimum, StartFrom.Current,
            ];
            var value = values.FirstOrDefault(type.IsInstanceOfType);
            Assert.Equal(property.Name is "Progress" or "Log", value is null);
            property.SetValue(options, value);
        }
        var text = JsonSerializer.Serialize(options with { Log = Console.Out }, Generated.Default.SolveOptions);
        Assert.Contains("\"Target\":\"PartialOptimum\"", text);
        Assert.Equal(options, JsonSerializer.Deserialize(text, Generated.Default.SolveOptions));
        Assert.Equal(options, JsonSerializer.Deserialize<SolveOptions>(text));
    }

    [Fact]
    public void WhatIsLeftOutKeepsItsDefault() => Assert.Equal(
        new() { Starts = 4, Start = StartFrom.Current, StopAtObjective = double.NegativeInfinity },
        JsonSerializer.Deserialize(
            """{ "Starts": 4, "Start": 1, "StopAtObjective": "-Infinity", "Log": null }""",
            Generated.Default.SolveOptions));

    [Fact]
    public void TheCallersNamingAndStrictnessHold()
    {
        Assert.Contains("\"maxSweeps\":20000", JsonSerializer.Serialize(new SolveOptions(), Strict));
        Assert.Equal(3, JsonSerializer.Deserialize<SolveOptions>("""{ "STARTS": "3" }""", Strict)!.Starts);
        foreach (var (text, named) in new[] { ("""{ "strats": 3 }""", "strats"), ("""{ "seed": null }""", "seed") })
            Assert.Contains(
                named,
                Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<SolveOptions>(text, Strict)).Message);
    }

    [Fact]
    public void AGeneratedContextWritesAResultAsReflectionDoes()
    {
        foreach (var result in new[] { new Frame().Solve(), new HostingTests.Undefined().Solve() })
            Assert.Equal(
                JsonSerializer.Serialize(result), JsonSerializer.Serialize(result, Generated.Default.SolveResult));
    }

    [JsonSerializable(typeof(SolveOptions))]
    [JsonSerializable(typeof(SolveResult))]
    private sealed partial class Generated : JsonSerializerContext;
}
