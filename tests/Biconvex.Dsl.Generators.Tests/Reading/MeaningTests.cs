using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Code that looks like something else, or that would mean something else where it is pasted.</summary>
public class MeaningTests
{
    private const string Shared = """
        public interface IPriced { double Price { get; } }

        public class Plain : IPriced
        {
            public double Weight = 2;

            public double Price => 3;
            double IPriced.Price => 4;

            public double Weighed(double x) => this.Weight * Tools.Rank(this) * x;
        }

        public class Fancy : Plain
        {
            public new double Weight = 5;
        }

        public class Recounted : List<int>
        {
            public Recounted() => Add(1);

            public new IEnumerator<int> GetEnumerator() { yield return 5; }
        }

        namespace Near
        {
            public static class Tools
            {
                extension<TItem>(IList<TItem> items)
                {
                    public double Mark => 6;
                    public double Grade() => 7;
                    public static double Base(int k) => k;
                }

                public static double Marked(double[] w, double x) => (w.Mark + w.Grade() + IList<int>.Base(8)) * x;
            }
        }

        public static class Tools
        {
            extension(Vector<double> v) { public double Length => v.L2Norm(); }
            extension(double[] w) { public double Mark => 1; public double Grade() => 2; }
            extension(System.Numerics.Complex z) { public double Power => z.Real * z.Real; }

            public static double Rank(object item) => 1;
            public static double Rank(Fancy item) => 2;
            public static double Size<TItem>(TItem item) => 3;
            public static double Size(int item) => 4;
        }
        """;

    private const string Endless = "IEnumerable<double> Items() "
        + "{ for (var i = 0; ; i++) { var item = X[i] * weights[i]; yield return item; } }";

    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["HelperCalledAdd"] = "{ var d = new Dictionary<int, double>(); Add(d, 1, S); Add(d, 1, T); return d[1]; } "
            + "static void Add(Dictionary<int, double> d, int k, double x) => d[k] = d.GetValueOrDefault(k) + 2 * x;",
        ["AddWithoutOperands"] = "{ double Add() => S + T; return Add(); }",
        ["ExtensionCalledLength"] = "=> V.Length;",
        ["ExtensionOfComplex"] = "=> new System.Numerics.Complex(S, T).Power;",
        ["EntryIsReadBeforeItsUpdate"] = "{ var a = X.ToArray(); a[0] += Reset(a); return a[0]; } "
            + "double Reset(double[] a) { a[0] = S; return T; }",
        ["JaggedEntryToo"] = "{ var a = new double[1][]; a[0] = [S]; a[0][0] += (a[0][0] = 3) * T; return a[0][0]; }",
        ["NearestExtension"] = "=> Near.Tools.Marked(weights, S);",
        ["EnumeratorOfInterface"] = "=> new Recounted().Sum(k => k * S);",
        ["SizeInInitializer"] = "=> new Plain { Weight = (2 * V).Count }.Weight * S;",
        ["SizeAfterNullTest"] = "=> (weights?[(2 * V).Count] ?? throw new Exception($\"{(2 * V).Count}\")) * S;",
        ["TupleByItsConstructor"] = "=> new ValueTuple<int, int>(1, 2).Item2 * S;",
        ["FusedAndHypot"] = "=> double.Hypot(S, 2) * double.Hypot(X[0], T) + Math.FusedMultiplyAdd(S, T, 3);",
        ["ThisOfBaseClass"] = "=> new Fancy().Weighed(S);",
        ["MemberOfConstraint"] = "=> F(new Fancy()); double F<TItem>(TItem item) where TItem : Plain "
            + "=> item.Weight * S;",
        ["ExplicitMember"] = "=> F(new Plain()); double F<TItem>(TItem item) where TItem : IPriced => item.Price * S;",
        ["ArrayAsList"] = "=> F(weights); double F<TList>(TList list) where TList : IReadOnlyList<double> "
            + "=> list.Count * list[1] * S;",
        ["OverloadOfTypeParameter"] = "=> F(new Fancy()) + F(1); double F<TItem>(TItem item) "
            + "=> Tools.Rank(item!) * Tools.Size(item) * S;",
        ["OperatorOfTypeParameter"] = "=> F(\"aa\", new string('a', 2)); double F<TItem>(TItem p, TItem q) "
            + "where TItem : class => p == q ? S : T;",
        ["PatternOfTypeParameter"] = "=> F(\"a\") + F(2); double F<TItem>(TItem item) => item is int k ? k * S : T;",
        ["GenericArithmetic"] = "=> F(weights); double F<TItem>(TItem[] w) "
            + "where TItem : System.Numerics.INumber<TItem> "
            + "{ var s = TItem.Zero; foreach (var k in w) s += k * k; return double.CreateChecked(s) * S; }",
        ["TakeStopsInTime"] = "=> Items().Take(4).Sum() + Items().Take(0).Sum(); " + Endless,
        ["ZipStopsInTime"] = "=> X.Zip(Items(), (x, item) => x * item).Sum(); " + Endless,
        ["PickStopsInTime"] = "=> Items().First() * Items().ElementAt(3); " + Endless,
    };

    private static readonly Fidelity Models = new(Objectives, Shared);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);

    [Fact]
    public void BlocksThatMathNetWouldPadAreAnError()
    {
        var model = Harness.Load(Fidelity.Model("Padded", """
            => Matrix<double>.Build.DenseOfMatrixArray(new[,] { { M, A.Append(A) }, { M.Append(M), A } })[0, 3];
            """)).New("Padded", 3);
        Assert.Contains("must be equally wide", Assert.Throws<ModelException>(() => { model.Gradient(); }).Message);
    }

    [Fact]
    public void DataMayBeACollectionOfItsOwnType()
    {
        using var library = new MemoryStream();
        Harness.Compile("public abstract class Tree : List<Tree> { public double Weight; }")
            .WithAssemblyName("Trees")
            .Emit(library);
        Assert.Empty(Harness.Diagnose(
            Harness.Compile(
                "[BiconvexModel] partial class Fit(Tree tree) { [Variable] double S; "
                + "[Minimize] double F() => tree.Weight * S; }")
                .AddReferences(MetadataReference.CreateFromImage(library.ToArray()))));
    }
}
