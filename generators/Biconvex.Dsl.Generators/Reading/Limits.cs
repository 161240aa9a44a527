namespace Biconvex.Dsl.Generators.Reading;

/// <summary>What keeps reading quick, and the recursion of every later stage shallow.</summary>
internal static class Limits
{
    /// <summary>Expressions and statements inside one another, through helpers.</summary>
    public const int Nesting = 256;

    /// <summary>Calls of helpers and lambdas that one member expands.</summary>
    public const int Expansions = 10_000;

    /// <summary>Expressions and statements of one member, once its helpers are expanded.</summary>
    public const int Operations = 200_000;

    /// <summary>Readings of one member, each of which finds more locals to depend on a variable.</summary>
    public const int Passes = 64;
}
