using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>The outcome of proving a model convex in each block.</summary>
/// <param name="Model">
/// The model with every block set, its conditions on data inserted, its domain marked and its norms made explicit.
/// </param>
/// <param name="Findings">Errors and warnings.</param>
/// <param name="Summary">
/// The model as mathematics, with its blocks and curvature, in lines of plain text for the hover.
/// </param>
internal sealed record Proof(Model Model, EquatableArray<Finding> Findings, EquatableArray<string> Summary);
