namespace Biconvex.Dsl.Samples.Tables;

/// <summary>A fault in what the user gave. Its message is all that they see.</summary>
internal sealed class InputException(string message) : Exception(message);
