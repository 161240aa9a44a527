using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>
/// Pins the code that is generated for a small model. The model is also compiled and solved, against an optimum that
/// is known in closed form, so that no snapshot holds code that does not work.
/// </summary>
internal static class Snapshot
{
    /// <summary>
    /// What precedes this is the public members, which differ between models only in their variables.
    /// </summary>
    private const string PrivateHalf = "    #nullable disable\n";

    /// <param name="optimum">The best value of the objective.</param>
    /// <param name="members">The body of the model's class. Its first line is line 1 of Source0.cs.</param>
    /// <param name="isWhole">Whether to pin the public members too.</param>
    /// <param name="file">The test's file.</param>
    public static Task Of(double optimum, string members, bool isWhole = false, [CallerFilePath] string file = "")
    {
        var source = $"[BiconvexModel] public partial class Model {{ {members} }}";
        Assert.Empty(Harness.Diagnose(source));
        SolveResult result = Harness.Load(source).New("Model").Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(optimum, result.Objective, 1e-6);

        var code = Harness.Generate(source);
        var shown = isWhole ? code : code[(code.IndexOf(PrivateHalf, StringComparison.Ordinal) + PrivateHalf.Length)..];
        return Verify(shown, sourceFile: file).UseDirectory("Snapshots");
    }
}
