namespace Biconvex.Dsl;

/// <summary>To be written.</summary>
public sealed record SolveOptions;
