using System.Globalization;

namespace Biconvex.Dsl.Tests;

/// <summary>
/// The seeds of a property test. To hunt wider, set BICONVEX_BATCHES to the number of batches, and BICONVEX_FIRST_BATCH
/// to where they start.
/// </summary>
internal static class Batches
{
    public static IEnumerable<int> Seeds(int batchSize) =>
        Enumerable.Range(batchSize * Setting("BICONVEX_FIRST_BATCH", 0), batchSize * Setting("BICONVEX_BATCHES", 1));

    private static int Setting(string name, int otherwise) => Environment.GetEnvironmentVariable(name) is { } text
        ? int.Parse(text, CultureInfo.InvariantCulture)
        : otherwise;
}
