using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>The code that reaches data, and slices and entries of anything, while binding.</summary>
internal static class DataCode
{
    public static bool IsData(Expr expr) => expr switch
    {
        Slice slice => IsData(slice.Source),
        Entry entry => IsData(entry.Source),
        _ => expr is Data or Constant,
    };

    /// <summary>A <c>double</c> or a <c>DataView</c>, not yet checked to be finite.</summary>
    public static string Of(Expr data) => data switch
    {
        Constant constant => Spelling.Number(constant.Value),
        Data { Shape: Shape.Scalar } scalar => scalar.Code.Text,
        Data tensor => $"Bcx::DataView.Of({tensor.Code.Text}, {Name(tensor)})",
        Entry entry => Of(entry.Source) + At(entry.Row, entry.Column, entry.Origin),
        _ => Of(((Slice)data).Source) + Sliced((Slice)data),
    };

    public static string Finite(Expr scalar) =>
        scalar is Constant { Value: > double.NegativeInfinity and < double.PositiveInfinity } ? Of(scalar) : $"Bcx::Binder.Number({Of(scalar)}, {Name(scalar)})";

    public static string Name(Expr expr) => Spelling.Quoted(expr.Origin.Text);

    public static string At(Code row, Code? column, Origin origin) => $".At({row.Text}, {column?.Text ?? "0"}, {Spelling.Quoted(origin.Text)})";

    /// <summary>The call that takes this slice of a <c>View</c> or a <c>DataView</c>.</summary>
    public static string Sliced(Slice slice) => slice.Kind switch
    {
        SliceKind.AsColumn => "",
        SliceKind.Transpose or SliceKind.Diagonal => $".{slice.Kind}()",
        _ => $".{slice.Kind}({string.Join(", ", slice.Arguments.Select(argument => argument.Text))}, {Name(slice)})",
    };
}
