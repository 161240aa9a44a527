namespace Biconvex.Dsl.Mutation;

/// <summary>
/// Is compiled into the mutated assembly, where every mutant calls it. One build thus holds all the mutants, and at
/// most one is switched on (Untch, Offutt and Harrold's mutant schemata, 1993).
/// </summary>
internal static class Switches
{
    /// <summary>The mutant that is on, or −1.</summary>
    public static int Active { get; set; } = -1;

    /// <summary>Which mutants would have changed a value. No test can kill any other.</summary>
    public static bool[] Infected { get; } = new bool[1 << 14];

    /// <summary>How many more switches a test may pass. It ends a mutant's endless loop without a clock.</summary>
    public static long Fuel { get; set; } = long.MaxValue;

    public static bool IsOn(int mutant)
    {
        if (--Fuel < 0)
            throw new TimeoutException("The mutant does not end.");
        Infected[mutant] = true;
        return mutant == Active;
    }

    public static T Replaced<T>(int mutant, T original, T replacement) =>
        !EqualityComparer<T>.Default.Equals(original, replacement) && IsOn(mutant) ? replacement : original;

    /// <summary>Two mutants: always false, and always true.</summary>
    public static bool Truth(int mutant, bool value) => value ? !IsOn(mutant) : IsOn(mutant + 1);

    public static double Negated(int mutant, double value) => Replaced(mutant, value, -value);

    public static double Inverted(int mutant, double value) => Replaced(mutant, value, 1 / value);

    public static double Abs(int mutant, double value) => Replaced(mutant, Math.Abs(value), value);

    public static double Max(int mutant, double a, double b) => Replaced(mutant, Math.Max(a, b), Math.Min(a, b));

    public static double Min(int mutant, double a, double b) => Replaced(mutant, Math.Min(a, b), Math.Max(a, b));
}
