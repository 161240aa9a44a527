namespace Biconvex.Dsl.Mutation;

internal enum Fate
{
    Killed,

    /// <summary>It changes a value in some test, and no test minds.</summary>
    Survived,

    /// <summary>It changes no value in any test.</summary>
    Unreached,
}

/// <summary>The fates so far, as lines of a name, a tab and a fate. The last line of a name holds.</summary>
internal sealed class Journal
{
    private readonly string _path;
    private readonly Dictionary<string, Fate> _fates = [];

    public Journal(string path)
    {
        _path = path;
        foreach (var cells in (File.Exists(path) ? File.ReadLines(path) : []).Select(line => line.Split('\t')))
            _fates[cells[0]] = Enum.Parse<Fate>(cells[1]);
    }

    public bool Has(Mutant mutant) => _fates.ContainsKey(mutant.Name);

    public void Write(Mutant mutant, Fate fate)
    {
        _fates[mutant.Name] = fate;
        File.AppendAllText(_path, $"{mutant.Name}\t{fate}\n");
    }

    /// <summary>Keeps only the kills, so that the other mutants are tried again.</summary>
    public void ForgetSurvivors() => File.WriteAllLines(
        _path, _fates.Where(each => each.Value == Fate.Killed).Select(each => $"{each.Key}\t{each.Value}"));

    /// <summary>Prints the counts and each survivor that has no reason.</summary>
    /// <returns>Whether all have one.</returns>
    public bool Report(List<Mutant> mutants, HashSet<string> excused)
    {
        var alive = mutants.Where(mutant => _fates[mutant.Name] != Fate.Killed).ToList();
        var unexplained = alive.FindAll(mutant => !excused.Contains(mutant.Name));
        foreach (var mutant in unexplained)
            Console.WriteLine($"{_fates[mutant.Name]}, line {mutant.Line}: {mutant.Name}");
        Console.WriteLine(
            $"{mutants.Count} mutants: {mutants.Count - alive.Count} killed, "
            + $"{alive.Count - unexplained.Count} alive with a reason, {unexplained.Count} without.");
        return unexplained.Count == 0;
    }
}
