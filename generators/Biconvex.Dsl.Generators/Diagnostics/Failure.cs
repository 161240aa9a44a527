using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Diagnostics;

/// <summary>Turns a fault of the generator into a finding, so that it never crashes the compiler.</summary>
internal static class Failure
{
    public static Finding Of(Exception failure, Origin origin) => failure is InsufficientExecutionStackException
        ? new(
            Catalogue.TooLarge.Id,
            origin,
            $"{origin.Text} is nested too deeply to be read; keep its parts in locals, or use a loop")
        : new(
            Catalogue.InternalError.Id,
            origin,
            $"The generator failed on {origin.Text} with {failure.GetType().Name} {PlaceOf(failure)}: "
            + $"{failure.Message} "
                + "This is a fault of Biconvex.Dsl; please report it with the model");

    private static string? PlaceOf(Exception failure) =>
        failure.StackTrace?.Split('\n').FirstOrDefault(call => call.Contains("Biconvex"))?.Split('(')[0].Trim();
}
