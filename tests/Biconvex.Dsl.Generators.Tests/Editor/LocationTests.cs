using System.Globalization;

namespace Biconvex.Dsl.Generators.Tests.Editor;

/// <summary>An editor shows a diagnostic as one types only if it lies in the model's own class.</summary>
public class LocationTests
{
    [Fact]
    public void AFaultInAnOutsideHelperIsShownAtTheCall()
    {
        var diagnostic = Assert.Single(Harness.Diagnose(
            "[BiconvexModel] public partial class Model { [Variable(Block = 1)] public double X; "
            + "[Minimize] public double F() => Helpers.Outer(X); }",
            """
            public static class Helpers
            {
                public static double Outer(double x) => 2 * Inner(x);
                private static double Inner(double x) => Math.Sin(x);
            }
            """));
        Assert.Equal("Helpers.Outer(X)", diagnostic.Text());
        Assert.StartsWith(
            "In Source1.cs, line 4: Math.Sin(x)",
            diagnostic.GetMessage(CultureInfo.InvariantCulture),
            StringComparison.Ordinal);
        Assert.Equal("Source1.cs", Assert.Single(diagnostic.AdditionalLocations).SourceTree!.FilePath);
    }

    [Fact]
    public void AFaultInABaseClassIsShownAtTheModelsName()
    {
        var diagnostic = Assert.Single(Harness.Diagnose(
            "[BiconvexModel] public partial class Model : Base;",
            "public abstract class Base { [Variable(Block = 1)] public double X; "
            + "[Minimize] public double F() => Math.Sin(X); }"));
        Assert.Equal("Model", diagnostic.Text());
    }
}
