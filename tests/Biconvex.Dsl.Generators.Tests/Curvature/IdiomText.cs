using System.Globalization;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>
/// A member of the <see cref="Playground"/>, written out before and after its idioms are read. In the text, ' is a
/// transpose, @ a matrix product, * a product entry by entry, and &lt;&lt; appends to a list.
/// </summary>
internal sealed class IdiomText
{
    /// <summary>A smooth value that is too long to be looked into or copied.</summary>
    public const string LongValue = $"Math.Log({Ten} + {Ten} + {Ten} + {Ten})";

    private const string Ten = "P + P + P + P + P + P + P + P + P + P";

    private readonly Model _model;

    public IdiomText(string code)
    {
        var reading = Harness.Read(Playground.Model(Playground.Members(code)));
        Assert.False(reading.HasBrokenCode);
        Assert.Empty(reading.Findings);
        _model = reading.Model;
    }

    /// <summary>What an objective returns, as written.</summary>
    public Expr Value => Member.Body.OfType<Result>().Single().Value;

    private Member Member => _model.Members.Single();

    public static void AssertReadAs(string code, string atoms)
    {
        var text = new IdiomText(code);
        Assert.Equal(atoms, text.Of(IdiomReader.Read(text.Member).Body));
    }

    public static void AssertUnchanged(string code)
    {
        var text = new IdiomText(code);
        Assert.Equal(text.Of(text.Member.Body), text.Of(IdiomReader.Read(text.Member).Body));
    }

    public string Of(Expr expr) => expr switch
    {
        Constant constant => constant.Value.ToString(CultureInfo.InvariantCulture),
        Data data => Of(data.Code),
        VariableRef variable => _model.Variables[variable.Index].Name,
        LocalRef local => local.Local.Name,
        Entry entry => Grouped(entry.Source) + Index(entry.Row, entry.Column),
        Slice { Kind: SliceKind.Transpose } slice => $"{Grouped(slice.Source)}'",
        Slice slice => $"{slice.Kind}({string.Join(", ", [Of(slice.Source), .. slice.Arguments.Select(Of)])})",
        Addition sum => string.Join(" + ", sum.Terms.Select(term => term is Addition ? Grouped(term) : Of(term)))
            .Replace("+ -", "- "),
        Negation negation => $"-{Grouped(negation.Operand)}",
        Apply apply => $"{apply.Atom.Name}({string.Join(", ", apply.Arguments.Select(Of))})",
        _ => string.Join(
            expr switch { Product => " * ", Quotient => " / ", _ => " @ " }, Tree.Operands(expr).Select(Grouped)),
    };

    private static string Of(Code code) =>
        code.Text.Replace("this.", "").Replace("(double)", "").Replace("global::Biconvex.Dsl.CompilerServices.", "");

    private static string Index(Code row, Code? column) =>
        column is null ? $"[{Of(row)}]" : $"[{Of(row)}, {Of(column)}]";

    private string Grouped(Expr expr) =>
        expr is Addition or Product or Quotient or MatrixProduct ? $"({Of(expr)})" : Of(expr);

    private string Of(IEnumerable<Statement> body) => string.Join("; ", body.Select(Of).OfType<string>());

    private string? Of(Statement statement) => statement switch
    {
        Declare { Local.IsCells: true } declare => $"cells {declare.Local.Name}",
        Declare or NewCells or DataStatement => null,
        Assign assign => $"{assign.Target.Name} = {Of(assign.Value)}",
        Store store => $"{store.Target.Name}{Index(store.Row, store.Column)} = {Of(store.Value)}",
        Append append => $"{append.Target.Name} << {Of(append.Value)}",
        Require require => $"{Of(require.Value)} is {require.Condition}",
        Constrain row => $"{Of(row.Left)} {row.Relation} {Of(row.Right)}",
        Result result => Of(result.Value),
        _ => $"{{ {Of(Tree.Children(statement))} }}",
    };
}
