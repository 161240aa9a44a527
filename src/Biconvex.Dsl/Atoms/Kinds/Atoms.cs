namespace Biconvex.Dsl;

/// <summary>
/// The functions that a model may apply to its variables. Each is an ordinary method, and the generator knows its
/// curvature and derivatives. Import them with <c>using static Biconvex.Dsl.Atoms;</c>.
/// </summary>
public static partial class Atoms;
