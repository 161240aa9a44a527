using Biconvex.Dsl.Benchmarks;

Dictionary<string, Action> races = new()
{
    ["digits"] = Learning.Digits,
    ["fashion"] = Learning.Fashion,
    ["dictionary"] = Learning.Dictionary,
    ["kmeans"] = Learning.KMeans,
    ["kl"] = Losses.KullbackLeibler,
    ["logistic"] = Losses.Logistic,
    ["huber"] = Losses.Robust,
    ["absolute"] = Losses.Absolute,
    ["tensor"] = Losses.Tensor,
    ["deconvolution"] = Losses.Deconvolve,
    ["explicit"] = SparseData.Explicit,
    ["implicit"] = SparseData.Implicit,
    ["topics"] = SparseData.Topics,
    ["pooling"] = PoolingRace.Run,
    ["gradient"] = Scale.Gradient,
    ["ratings"] = Scale.Ratings,
    ["sparse"] = Scale.Sparse,
    ["horizon"] = Scale.Horizon,
    ["again"] = Scale.SolvingAgain,
    ["kernels"] = KernelRace.Run,
    ["cold"] = FirstCall.Run,
    ["generator"] = GeneratorSpeed.Run,
};

// This race needs a folder of programs, so it runs only when it is given one.
if (args is ["proofs", var folder])
{
    races["proofs"] = () => ProofRace.Run(folder);
    args = ["proofs"];
}

if (args.FirstOrDefault(name => !races.ContainsKey(name)) is { } unknown)
{
    Console.Error.WriteLine(
        $"There is no benchmark called {unknown}. Name any of these, or none for all: {string.Join(' ', races.Keys)}");
    return 2;
}
if (args is not [var only])
{
    // Each has a process of its own, so that none inherits another's memory or compiled code.
    return (args.Length > 0 ? args : [.. races.Keys]).Max(Processes.RunSelf);
}
try
{
    races[only]();
    return 0;
}
catch (BenchmarkException failure)
{
    Console.Error.WriteLine($"{only}: {failure.Message}");
    return 1;
}
