using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>Some addends, as a term.</summary>
/// <param name="Open">What opens the term, before any loop around them.</param>
/// <param name="Calls">What stands in their place.</param>
/// <param name="Value">What they come to, after those loops.</param>
internal sealed record Contribution(OpenTerm Open, List<Statement> Calls, Expr Value);
