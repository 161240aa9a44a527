using System.Globalization;

namespace Biconvex.Dsl.Tests;

/// <summary>
/// The seeds of a property test. To hunt wider, set BICONVEX_BATCHES to the number of batches, and BICONVEX_FIRST_BATCH
/// to where they start.
/// </summary>
internal static class Seeds
{
    public static IEnumerable<int> InBatchesOf(int size) =>
        Enumerable.Range(size * Setting("BICONVEX_FIRST_BATCH", 0), size * Setting("BICONVEX_BATCHES", 1));

    private static int Setting(string name, int usual) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : usual;
}
