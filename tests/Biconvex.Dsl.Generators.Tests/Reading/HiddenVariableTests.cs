using System.Reflection;

namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>
/// A variable that is read as data, by a road that the compiler cannot see, makes <c>Solve</c> throw.
/// </summary>
public class HiddenVariableTests
{
    private const int Small = 3;

    /// <summary>Too large for the solver to call the model's own objective.</summary>
    private const int Large = 250_000;

    /// <summary>
    /// Members that give <c>Hidden</c>, which is <c>X[0]</c> or follows it, after the constructor's statement.
    /// </summary>
    private static readonly Dictionary<string, (string Setup, string Members)> Roads = new()
    {
        ["Interface"] = ("view = new View(this);", """
            interface IView { double First { get; } }
            sealed class View(Self model) : IView { public double First => model.X[0]; }
            readonly IView view; double Hidden => view.First;
            """),
        ["Delegate"] = (
            "Attach(() => X[0]);",
            "Func<double> read = null!; void Attach(Func<double> to) => read = to; double Hidden => read();"),
        ["Jagged"] = ("rows = [X];", "readonly double[][] rows; double Hidden => rows[0][0];"),
        ["Holder"] =
            ("box = new(X);", "sealed record Box(double[] Items); readonly Box box; double Hidden => box.Items[0];"),
        ["Memory"] = ("memory = X;", "readonly Memory<double> memory; double Hidden => memory.Span[0];"),
        ["ReadOnlyList"] = ("list = X;", "readonly IReadOnlyList<double> list; double Hidden => list[0];"),
        ["Object"] = ("any = X;", "readonly object any; double Hidden => ((double[])any)[0];"),
        ["Query"] = (
            "query = Doubled(X);",
            "static IEnumerable<double> Doubled(double[] x) => x.Select(v => 2 * v); "
            + "readonly IEnumerable<double> query; double Hidden => query.First();"),
        ["Wrapped"] =
            ("vector = Vector<double>.Build.Dense(X);", "readonly Vector<double> vector; double Hidden => vector[0];"),
        ["Diagonal"] = (
            "matrix = Matrix<double>.Build.Diagonal(X);",
            "readonly Matrix<double> matrix; double Hidden => matrix[0, 0];"),
        ["Static"] = ("shared = X;", "[ThreadStatic] static double[]? shared; static double Hidden => shared![0];"),
        ["Branch"] = ("list = X;", "readonly IReadOnlyList<double> list; double Hidden => list[0] > 0.5 ? 1 : 0;"),
        ["Throwing"] = (
            "list = X;",
            "readonly IReadOnlyList<double> list; double Hidden => new[] { 0.0 }[(int)Math.Ceiling(list[0])];"),
    };

    private static readonly Dictionary<string, string> Uses = new()
    {
        ["Objective"] = "[Minimize] double Objective() => X.Sum(x => Square(x - 1)) + Square(Y - Hidden);",
        ["Constraint"] = "[Minimize] double Cost() => X.Sum(x => Square(x - 1)) - Y; "
            + "[Constraint] bool Constraint() => Y + Hidden <= 3;",
    };

    private static readonly Lazy<Assembly> Models = new(() => Harness.Load(string.Concat(
        from road in Roads
        from use in Uses
        select Model(road.Key + use.Key, road.Value.Setup, road.Value.Members + use.Value))));

    public static IEnumerable<object[]> Cases =>
        from road in Roads.Keys from use in Uses.Keys select new object[] { road, use };

    [Theory, MemberData(nameof(Cases))]
    public void NamesTheMemberAndTheVariable(string road, string use) =>
        AssertRefused(Models.Value.New(road + use, Small), use);

    [Fact]
    public void ALargeModelIsCheckedToo() => AssertRefused(Models.Value.New("JaggedConstraint", Large), "Constraint");

    [Fact]
    public void AVariableThatNeverMovesIsFound() => AssertRefused(
        Build(
            "list = X;",
            "readonly IReadOnlyList<double> list; [Minimize] double Cost() => Square(Y - 1) + Square(list[0] - 1);"),
        "Cost");

    [Fact]
    public void ASetterThatFeedsDataIsFound()
    {
        var model = Build("", """
            double z, twice;
            [Variable(Block = 1)] public double Z { get => z; set { z = value; twice = 2 * value; } }
            [Minimize] double Cost() => Square(Z - 1) - Y;
            [Constraint] bool Cap() => Y <= twice;
            """);
        Assert.Contains(
            "Cap changes with the variable Z", Assert.Throws<ModelException>(() => { model.Solve(); }).Message);
    }

    [Fact]
    public void DataThatDiffersOnEveryReadingIsReportedAsSuch()
    {
        var model = Build(
            "",
            "readonly Random noise = new(1); [Maximize] double Gain() => Y; "
            + "[Constraint] bool Cap() => Y <= noise.NextDouble();");
        Assert.Contains(
            "Cap is not the same each time", Assert.Throws<ModelException>(() => { model.Solve(); }).Message);
    }

    [Fact]
    public void StateThatDoesNotOutliveACallIsFine()
    {
        var model = Build("", """
            int calls;
            readonly Func<int, double> target = i => i;
            double Counted(int i) { calls++; return target(i); }
            [Minimize] double Cost() { var q = new Queue<double>([4, 5, 6]); return Square(Y) + X.Select((x, i) => Square(x - q.Dequeue() - Counted(i))).Sum(); }
            """);
        Assert.True(model.Solve().IsSolved);
        Assert.Equal([4, 6, 8], (double[])model.X, (expected, actual) => Math.Abs(expected - actual) < 1e-6);
    }

    [Theory]
    [InlineData("readonly double[] w = [1]; double Hidden => w[0];", true)]
    [InlineData(
        "record struct Pair(int I, double W); readonly List<Pair> w = []; double Hidden => w.Sum(pair => pair.W);",
        true)]
    [InlineData("double Hidden { get { var w = new double[2]; w[0] = 1; return w.Sum(); } }", true)]
    [InlineData("record Net(double[] W); readonly Net net = new([1]); double Hidden => net.W[0];", true)]
    [InlineData("readonly Func<double> w = () => 1; double Hidden => w();", false)]
    public void PlainDataIsProvedFixedAndNotReadAgain(string members, bool isFixed) => Assert.Equal(
        isFixed,
        Harness.Generate(Model("Fit", "", members + Uses["Objective"]))
            .Contains("DataIsFixed", StringComparison.Ordinal));

    private static void AssertRefused(dynamic model, string member)
    {
        var message = Assert.Throws<ModelException>(() => { model.Solve(); }).Message;
        Assert.Contains(member, message);
        Assert.Contains("the variable X", message);
        Assert.All((double[])model.X, entry => Assert.Equal(0, entry));
    }

    private static dynamic Build(string setup, string members) =>
        Harness.Load(Model("Fit", setup, members)).New("Fit", Small);

    private static string Model(string name, string setup, string members) => $$"""
        [BiconvexModel]
        public partial class {{name}}
        {
            [Variable(Block = 1)] public double[] X;
            [Variable(Block = 1)] public double Y;
            public {{name}}(int size) { X = new double[size]; {{setup}} }
            {{members.Replace("Self", name, StringComparison.Ordinal)}}
        }

        """;
}
