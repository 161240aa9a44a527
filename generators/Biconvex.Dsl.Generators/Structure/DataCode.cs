using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>The code that reaches data, and slices and entries of anything, while binding.</summary>
internal static class DataCode
{
    /// <summary>A <c>double</c> or a <c>DataView</c>, not yet checked to be finite.</summary>
    public static string Of(Expr data) => data switch
    {
        Constant constant => Spelling.Number(constant.Value),
        Data { Shape: Shape.Scalar } scalar => scalar.Code.Text,
        Data tensor => $"Bcx::DataView.Of({tensor.Code.Text}, {Name(tensor)})",
        Entry entry => Of(entry.Source) + At(entry),
        _ => Of(((Slice)data).Source) + Sliced((Slice)data),
    };

    /// <summary>A number, or arithmetic on numbers, each of which is checked to be finite.</summary>
    public static string Finite(Expr scalar) => scalar switch
    {
        Constant { Value: > double.NegativeInfinity and < double.PositiveInfinity } => Of(scalar),
        Addition sum => $"({string.Join(" + ", sum.Terms.Select(Finite))})",
        Negation negation => $"-({Finite(negation.Operand)})",
        Product product => $"({string.Join(" * ", product.Factors.Select(Finite))})",
        Quotient quotient => $"({Finite(quotient.Numerator)}{Divided(quotient.Denominator)})",
        _ => $"Bcx::Binder.Number({Of(scalar)}, {Name(scalar)})",
    };

    /// <summary>Whether it is data, or arithmetic on data.</summary>
    public static bool IsKnown(Expr expr) =>
        expr is Addition or Negation or Product or Quotient ? Tree.Operands(expr).All(IsKnown) : Tree.IsData(expr);

    public static string Name(Expr expr) => Spelling.Quoted(expr.Origin.Text);

    public static string At(Entry entry) => $".At({entry.Row.Text}, {entry.Column?.Text ?? "0"}, {Name(entry)})";

    /// <summary>The call that takes this slice of a <c>View</c> or a <c>DataView</c>.</summary>
    public static string Sliced(Slice slice) => slice.Kind switch
    {
        SliceKind.AsColumn => "",
        SliceKind.Transpose or SliceKind.Diagonal => $".{slice.Kind}()",
        SliceKind.Repeat => $".Repeat({slice.Arguments[0].Text})",
        SliceKind.WithoutFirst => ".Trim(first: true)",
        SliceKind.WithoutLast => ".Trim(first: false)",
        SliceKind.Square => $".Square({Name(slice)})",
        SliceKind.RowRun or SliceKind.ColumnRun when slice.Arguments is [var index, var start, var end] =>
            $".{slice.Kind}({IfRuns(index, start, end).Text}, {start.Text}, {end.Text}, {Name(slice)})",
        _ => $".{slice.Kind}({string.Join(", ", slice.Arguments.Select(argument => argument.Text))}, {Name(slice)})",
    };

    /// <summary>
    /// An index that is looked up or computed may throw, so it is left alone if its loop has no passes.
    /// </summary>
    public static Code IfRuns(Code index, Code start, Code end) => index.Text.IndexOfAny(['[', '(', '/', '%']) < 0
        ? index
        : new($"(({start.Text}) < ({end.Text}) ? {index.Text} : 0)", [.. index.Reads, .. start.Reads, .. end.Reads]);

    private static string Divided(Expr divisor) => divisor is Product product
        ? string.Concat(product.Factors.Select(Divided))
        : $" / Bcx::Binder.Divisor({Finite(divisor)}, {Name(divisor)})";
}
