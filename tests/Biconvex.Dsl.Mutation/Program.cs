// The steps of the script `run`, which explains them.
using System.Globalization;
using System.Reflection;
using System.Text.Json;
using Biconvex.Dsl.Mutation;

var work = AppContext.BaseDirectory;
var list = Path.Combine(work, "mutants.json");
var journal = new Journal(args[1]);
List<Mutant> Mutants() => JsonSerializer.Deserialize<List<Mutant>>(File.ReadAllText(list))!;

switch (args)
{
    case ["mutate", _, var project, var pattern]:
        File.WriteAllText(list, JsonSerializer.Serialize(MutatedBuild.Write(project, pattern, work)));
        journal.ForgetSurvivors();
        return 0;
    case ["try", _, var mutated, var tests, var filter, var seconds]:
        new Trial(Assembly.Load(mutated), TestCase.In(Assembly.Load(tests), filter), work)
            .Run(Mutants(), journal, double.Parse(seconds, CultureInfo.InvariantCulture));
        return 0;
    case ["report", _, var reasons]:
        var excused = Directory.EnumerateFiles(reasons).SelectMany(File.ReadLines).Select(line => line.Trim());
        return journal.Report(Mutants(), [.. excused]) ? 0 : 1;
    default:
        throw new ArgumentException("Start this program with the script `run` beside its source.");
}
