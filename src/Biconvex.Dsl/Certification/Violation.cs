using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>A row that does not hold within the feasibility tolerance.</summary>
/// <param name="Constraint">
/// The name of the constraint; or of the variable, if the point lies outside its declared bounds.
/// </param>
/// <param name="Row">Which of its rows or entries, from 0, in source order; a matrix counts row by row.</param>
/// <param name="Amount">
/// How far it is from holding, in the model's own units. It is infinite where the row is not defined.
/// </param>
public sealed record Violation(
    string Constraint,
    int Row,
    [property: JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)] double Amount);
