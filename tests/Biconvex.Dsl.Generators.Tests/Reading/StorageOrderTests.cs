namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>Math.NET enumerates a sparse matrix by rows, and a dense one by columns.</summary>
public class StorageOrderTests
{
    private const string Sparse = " Matrix<double> sparse = Matrix<double>.Build.Sparse(3, 3, (i, j) => i * (2 - j));";

    private static readonly Dictionary<string, string> Objectives = new()
    {
        ["OrderDoesNotMatter"] = "=> (sparse * S).Enumerate().Select(e => e * e).Sum();" + Sparse,
        ["OneDenseOperandIsEnough"] = "{ var t = 0.0; var r = sparse - M; "
            + "foreach (var m in new[] { r.Transpose(), sparse * M, sparse.PointwiseMultiply(M), Square(r), A * S }) "
            + "t += m.Enumerate().Select((e, k) => k * e).Sum(); return t; }" + Sparse,
        ["OrderIsNamed"] = "=> (sparse * S).ToColumnMajorArray().Select((e, k) => k * e).Sum();" + Sparse,
    };

    private static readonly Fidelity Models = new(Objectives);

    public static TheoryData<string> Names => Models.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void MeansWhatCSharpMeans(string name) => Models.Check(name);

    [Fact]
    public void TheOrderOfASparseMatrixIsAnError()
    {
        var source = Fidelity.Model("Ordered", "=> (sparse * S).Enumerate().ElementAt(1);" + Sparse);
        var model = Harness.Load(source).New("Ordered", 3);
        Assert.Contains("needs a dense matrix", Assert.Throws<ModelException>(() => { model.Gradient(); }).Message);
    }
}
