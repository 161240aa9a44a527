namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>
/// The value and derivatives of a smooth function of one or two scalars, as C# templates in which
/// <c>{0}</c> and <c>{1}</c> are the arguments and <c>{2}</c> is the value.
/// </summary>
/// <param name="Value">The function.</param>
/// <param name="First">Its derivative in each argument that may depend on a variable.</param>
/// <param name="Second">Its second derivatives: in the first argument, then across the two, then in the second.</param>
/// <param name="Guarded">The arguments that must not be negative.</param>
/// <param name="UsesExpOrLog">Whether it does, since the vector forms of those round unlike the scalar ones.</param>
internal sealed record Calculus(
    string Value, string[] First, string[] Second, int[] Guarded, bool UsesExpOrLog = false);
