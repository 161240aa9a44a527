namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// A switch that is a type argument, so that a kernel is compiled once for each setting, with no test.
/// </summary>
internal interface IChoice
{
    static abstract bool IsOn { get; }
}

internal readonly struct Yes : IChoice
{
    public static bool IsOn => true;
}

internal readonly struct No : IChoice
{
    public static bool IsOn => false;
}
