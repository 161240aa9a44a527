using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>Writes the operands of a term or a kernel as factors, for the comments that give its gradient.</summary>
internal static class Mathematics
{
    /// <summary>A slice is spelled out, since one that a rewrite made has the text of something else.</summary>
    public static string Of(Expr expr) => expr switch
    {
        Constant constant => Wording.Number(constant.Value),
        Slice { Kind: SliceKind.Transpose } slice => Transposed(Of(slice.Source)),
        Slice { Kind: SliceKind.ColumnRun, Source.Shape: Shape.Vector } slice => Of(slice.Source),
        Slice { Kind: SliceKind.Row or SliceKind.RowRun } slice => $"{Of(slice.Source)}[{slice.Arguments[0].Text}, :]",
        Slice { Kind: SliceKind.Column or SliceKind.ColumnRun } slice =>
            $"{Of(slice.Source)}[:, {slice.Arguments[0].Text}]",
        Slice { Kind: SliceKind.ColumnsIn } slice => Of(slice.Source),
        Entry { Column: { } column } entry => $"{Of(entry.Source)}[{entry.Row.Text}, {column.Text}]",
        Addition sum when DataCode.IsKnown(sum) => $"({string.Join(" + ", sum.Terms.Select(Of)).Replace("+ −", "− ")})",
        Negation negation when DataCode.IsKnown(negation) => "−" + Of(negation.Operand),
        Product product when DataCode.IsKnown(product) => string.Join("·", product.Factors.Select(Of)),
        Quotient ratio when DataCode.IsKnown(ratio) => $"{Of(ratio.Numerator)}/({Of(ratio.Denominator)})",
        _ => Of(expr.Origin.Text),
    };

    public static string Of(string source) => Wording.Grouped(source);

    public static string Transposed(string factor) =>
        factor.EndsWith("ᵀ", StringComparison.Ordinal) ? factor.Substring(0, factor.Length - 1) : factor + "ᵀ";
}
