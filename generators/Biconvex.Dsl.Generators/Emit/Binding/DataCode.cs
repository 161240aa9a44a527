using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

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

    public static string Finite(Expr scalar) =>
        scalar is Constant { Value: > double.NegativeInfinity and < double.PositiveInfinity }
            ? Of(scalar)
            : $"Bcx::Binder.Number({Of(scalar)}, {Name(scalar)})";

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
        _ => $".{slice.Kind}({string.Join(", ", slice.Arguments.Select(argument => argument.Text))}, {Name(slice)})",
    };
}
