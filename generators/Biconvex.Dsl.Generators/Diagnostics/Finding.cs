using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Diagnostics;

/// <summary>A diagnostic without its position, so that it can be cached with the IR.</summary>
/// <param name="Id">An id from the catalogue, such as <c>BCX001</c>.</param>
/// <param name="Origin">What it points at.</param>
/// <param name="Message">The whole message: what is wrong, why, and what would fix it.</param>
/// <param name="IsError">False for a warning, which does not stop generation.</param>
/// <param name="Hints">What a code fix needs to know; they become the diagnostic's properties.</param>
internal sealed record Finding(
    string Id, Origin Origin, string Message, bool IsError = true, EquatableArray<Hint> Hints = default);

internal sealed record Hint(string Key, string Value);
