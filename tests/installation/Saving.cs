using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using Biconvex.Dsl;
using MathNet.Numerics.LinearAlgebra;

/// <summary>Runs before the README's program under Native AOT, where nothing can fall back on reflection.</summary>
[JsonSerializable(typeof(SolveOptions))]
[JsonSerializable(typeof(SolveResult))]
internal sealed partial class Saving : JsonSerializerContext
{
    [ModuleInitializer]
    internal static void Run()
    {
        var options =
            JsonSerializer.Deserialize("""{ "Starts": 2, "CheckpointPath": "run.npz" }""", Default.SolveOptions);
        var data = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2]);
        var solved = new Nmf(data, rank: 1);
        var loaded = new Nmf(data, rank: 1);
        var result = solved.Solve(options);
        Checkpoint.Load(loaded, "run.npz");
        if (!loaded.H.Equals(solved.H))
            throw new InvalidOperationException("The checkpoint does not hold the answer.");
        Console.WriteLine(JsonSerializer.Serialize(result, Default.SolveResult));
    }
}
