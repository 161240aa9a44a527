using Biconvex.Dsl.Generators;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Biconvex.Dsl.Benchmarks;

/// <summary>
/// The generator's time with nothing cached, which includes the compiler's binding of the model's methods.
/// </summary>
internal static class GeneratorSpeed
{
    private const string Usings = """
        global using System;
        global using System.Collections.Generic;
        global using System.Linq;
        global using Biconvex.Dsl;
        global using MathNet.Numerics.LinearAlgebra;
        global using static Biconvex.Dsl.Atoms;
        """;

    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path).StartsWith("System.", StringComparison.Ordinal))
            .Concat([typeof(SolveOptions).Assembly.Location, typeof(Matrix<double>).Assembly.Location])
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public static void Run()
    {
        var sources =
            Array.ConvertAll(Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "Models")), File.ReadAllText);
        var models = sources.Sum(source => source.Split("[BiconvexModel]").Length - 1);
        Console.WriteLine(
            $"| Generating one of these {models} models, "
            + $"warm | {Measure.Time(Seconds(sources, models, runs: 60) / models)} | | | | |");
        var small = Seconds([LongModel(20)], 1, runs: 30);
        var large = Seconds([LongModel(200)], 1, runs: 5);
        Measure.Report("Generating a model of 20 loops", small, "ten times the source", large);
        Measure.Report(
            "An edit to an unrelated file, with that larger model",
            UnrelatedEditSeconds(LongModel(200)),
            "generating it",
            large);
    }

    /// <summary>
    /// The compiler has every model read again after any edit. What is read is equal, so the rest is cached.
    /// </summary>
    private static double UnrelatedEditSeconds(string model)
    {
        var compilation = Compile([model]);
        var driver = CSharpGeneratorDriver.Create(new ModelGenerator()).RunGenerators(compilation);
        return Measure.Best(
            () => compilation.AddSyntaxTrees(CSharpSyntaxTree.ParseText("class Unrelated;")),
            edited => driver.RunGenerators(edited),
            runs: 10);
    }

    private static CSharpCompilation Compile(string[] sources) => CSharpCompilation.Create(
        "Models",
        sources.Append(Usings).Select(source => CSharpSyntaxTree.ParseText(source)),
        References,
        new(OutputKind.DynamicallyLinkedLibrary));

    private static double Seconds(string[] sources, int models, int runs)
    {
        return Measure.Best(Compile(sources).Clone, compilation =>
        {
            var generated = CSharpGeneratorDriver.Create(new ModelGenerator())
                .RunGenerators(compilation)
                .GetRunResult().Results[0].GeneratedSources;
            Measure.Require(
                generated.Count(source =>
                    source.SourceText.ToString().Contains("BindObjective", StringComparison.Ordinal)) == models,
                "every model to be generated");
        }, runs);
    }

    private static string LongModel(int loops) => $$"""
        [BiconvexModel]
        public partial class Long(double[,] data)
        {
            [Variable(Block = 1)] public double[] X { get; } = new double[8];
            [Variable(Block = 2)] public double[] Y { get; } = new double[8];

            [Minimize]
            public double Loss()
            {
                var loss = 0.0;
                {{string.Concat(Enumerable.Range(0, loops).Select(n => $"for (var i = 0; i < 8; i++) {{ var r = X[i] * Y[i] - data[{n}, i]; loss += r * r + Math.Exp({n} * X[i]); }}\n"))}}
                return loss;
            }
        }
        """;
}
