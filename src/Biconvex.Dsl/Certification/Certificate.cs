namespace Biconvex.Dsl;

/// <summary>To be written.</summary>
public sealed class Certificate;
