using System.Reflection;
using System.Text.Json;

namespace Biconvex.Dsl.Mutation;

/// <summary>What one test does with no mutant on.</summary>
internal sealed record Baseline(double Seconds, long Fuel, HashSet<int> Infected);

/// <summary>Tries each mutant on the tests whose values it changes, the quickest first.</summary>
internal sealed class Trial(Assembly mutated, List<TestCase> tests, string work)
{
    /// <summary>
    /// A mutant that makes a test do this many times its work, and <see cref="SpareFuel"/> more, is killed.
    /// </summary>
    private const int Slowdown = 30;
    private const int SpareFuel = 20_000_000;

    /// <summary>A test that killed one mutant is likely to kill the next, so it goes earlier.</summary>
    private const double KillersDiscount = 0.05;

    /// <summary>Processor time after which a loop that passes no switch counts as endless.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    private readonly Type _switches = mutated.GetType(typeof(Switches).FullName!, throwOnError: true)!;

    private static TimeSpan Clock => Environment.CpuUsage.TotalTime;

    private long Fuel
    {
        get => (long)Switch(nameof(Switches.Fuel)).GetValue(null)!;
        set => Switch(nameof(Switches.Fuel)).SetValue(null, value);
    }

    /// <summary>
    /// Writes each fate as it is found, so that a new process goes on after a mutant that ends this one.
    /// </summary>
    /// <param name="mutants">All that the build holds.</param>
    /// <param name="journal">The fates so far.</param>
    /// <param name="seconds">How much of the tests' usual time one mutant gets.</param>
    public void Run(List<Mutant> mutants, Journal journal, double seconds)
    {
        var baselines = Baselines();
        HashSet<TestCase> killers = [];
        foreach (var (index, mutant) in mutants.Index().Where(each => !journal.Has(each.Item)))
        {
            var reaching = tests.Where(test => baselines.GetValueOrDefault(test.Name)?.Infected.Contains(index) == true)
                .OrderBy(test => baselines[test.Name].Seconds * (killers.Contains(test) ? KillersDiscount : 1))
                .ToList();
            var spent = 0.0;
            var affordable =
                reaching.Where((test, rank) => (spent += baselines[test.Name].Seconds) < seconds || rank == 0);

            journal.Write(mutant, Fate.Killed);
            Switch(nameof(Switches.Active)).SetValue(null, index);
            if (affordable.FirstOrDefault(test => !Passes(test, baselines[test.Name])) is { } killer)
                killers.Add(killer);
            else
                journal.Write(mutant, reaching.Count == 0 ? Fate.Unreached : Fate.Survived);
        }
    }

    private bool Passes(TestCase test, Baseline baseline)
    {
        Fuel = Slowdown * baseline.Fuel + SpareFuel;
        var deadline = Clock + Patience + TimeSpan.FromSeconds(3 * baseline.Seconds);
        var run = Task.Run(test.Passes);
        while (!run.Wait(TimeSpan.FromSeconds(1)))
            if (Clock > deadline)
                Environment.Exit(2);
        return run.Result && Fuel >= 0;
    }

    /// <summary>Leaves out the tests that need xUnit's own runner, such as snapshots.</summary>
    private Dictionary<string, Baseline> Baselines()
    {
        var path = Path.Combine(work, "baselines.json");
        if (File.Exists(path))
            return JsonSerializer.Deserialize<Dictionary<string, Baseline>>(File.ReadAllText(path))!;

        var infected = (bool[])Switch(nameof(Switches.Infected)).GetValue(null)!;
        Dictionary<string, Baseline> baselines = [];
        foreach (var test in tests)
        {
            Array.Clear(infected);
            Fuel = long.MaxValue;
            var start = Clock;
            if (test.Passes())
                baselines[test.Name] = new(
                    (Clock - start).TotalSeconds,
                    long.MaxValue - Fuel,
                    [.. Enumerable.Range(0, infected.Length).Where(mutant => infected[mutant])]);
            else
                Console.WriteLine($"Left out: {test.Name}");
        }
        File.WriteAllText(path, JsonSerializer.Serialize(baselines));
        return baselines;
    }

    private PropertyInfo Switch(string name) => _switches.GetProperty(name)!;
}
