using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// The members of Math.NET's vectors and matrices.
internal sealed partial class Lowering
{
    private static readonly Dictionary<string, Atom> MathNetAtoms = new()
    {
        ["Sum"] = Atom.Sum,
        ["Trace"] = Atom.Trace,
        ["RowSums"] = Atom.RowSums,
        ["ColumnSums"] = Atom.ColumnSums,
        ["DotProduct"] = Atom.Dot,
        ["OuterProduct"] = Atom.OuterProduct,
        ["PointwiseExp"] = Atom.Exp,
        ["PointwiseLog"] = Atom.Log,
        ["PointwiseAbs"] = Atom.Abs,
        ["PointwiseSqrt"] = Atom.Sqrt,
        ["PointwiseMaximum"] = Atom.Max,
        ["PointwiseMinimum"] = Atom.Min,
        ["Exp"] = Atom.Exp,
        ["Log"] = Atom.Log,
        ["Abs"] = Atom.Abs,
        ["Sqrt"] = Atom.Sqrt,
        ["FrobeniusNorm"] = Atom.Norm2,
        ["SumMagnitudes"] = Atom.SumAbs,
        ["AbsoluteMaximum"] = Atom.MaxAbs,
        ["Maximum"] = Atom.MaxEntry,
        ["Minimum"] = Atom.MinEntry,
    };

    private Value? MathNetCall(Call call)
    {
        var method = call.Method;
        if (method.ContainingType.Name is "VectorBuilder" or "MatrixBuilder")
            return method.ReturnType.Storage() is null ? null : Built(call);
        if (method.ContainingType.Storage() is null)
            return null;
        if (method.ReturnsVoid)
            return Overwrite(call);
        if (MathNetAtoms.TryGetValue(method.Name, out var atom))
            return Applied(atom, call);
        return Sliced(call) ?? Computed(call) ?? Norm(call) ?? Converted(call);
    }

    /// <summary>A slice of data that meets a variable is read in place, where Math.NET would copy it.</summary>
    private Expr? SliceOfData(IOperation operation)
    {
        if (operation is not IInvocationOperation { Instance: { } instance, TargetMethod: { Name: "Transpose" or "Row" or "Column" or "Diagonal" or "SubVector" or "SubMatrix" } method } call
            || !method.IsMathNet() || TypeOf(instance).Storage() is null || method.ReturnsVoid)
        {
            return null;
        }
        var values = Operands([instance, .. call.Arguments.Select(argument => argument.Value)]);
        return Sliced(new(method, values[0], ByPosition(call.Arguments, values, 1), call))?.Expr;
    }

    private Real? Sliced(Call call)
    {
        Slice Take(SliceKind kind, Expr source, params int[] indices) =>
            new(kind, source, [.. indices.Select(index => Index(call, index))], call.Method.ReturnType.Shape()!.Value, OriginOf(call.At));

        var slice = (call.Method.Name, call.Count) switch
        {
            ("Transpose" or "ConjugateTranspose", 1) => Take(SliceKind.Transpose, Operand(call, 0)),
            ("Diagonal", 1) => Take(SliceKind.Diagonal, Operand(call, 0)),
            ("Row", 2) => Take(SliceKind.Row, Operand(call, 0), 1),
            ("Column", 2) => Take(SliceKind.Column, Operand(call, 0), 1),
            ("Row", 4) => Take(SliceKind.SubVector, Take(SliceKind.Row, Operand(call, 0), 1), 2, 3),
            ("Column", 4) => Take(SliceKind.SubVector, Take(SliceKind.Column, Operand(call, 0), 1), 2, 3),
            ("SubVector", 3) => Take(SliceKind.SubVector, Operand(call, 0), 1, 2),
            ("SubMatrix", 5) => Take(SliceKind.SubMatrix, Operand(call, 0), 1, 2, 3, 4),
            ("ToColumnMatrix", 1) => Take(SliceKind.AsColumn, Operand(call, 0)),
            ("ToRowMatrix", 1) => Take(SliceKind.Transpose, Take(SliceKind.AsColumn, Operand(call, 0))),
            _ => null,
        };
        return slice is null ? null : New(slice);
    }

    private Real? Computed(Call call)
    {
        var origin = OriginOf(call.At);
        Expr Transposed(int index) => new Slice(SliceKind.Transpose, Operand(call, index), [], Shape.Matrix, OriginOf(call.SourceOf(index)));
        Expr Both(BinaryOperatorKind kind, int left = 0) => Combine(kind, Operand(call, left), Operand(call, 1 - left), call.At);

        var expr = (call.Method.Name, call.Count) switch
        {
            ("Add", 2) => Both(BinaryOperatorKind.Add),
            ("Subtract", 2) => Both(BinaryOperatorKind.Subtract),
            ("SubtractFrom", 2) => Both(BinaryOperatorKind.Subtract, left: 1),
            ("Multiply", 2) => Both(BinaryOperatorKind.Multiply),
            ("LeftMultiply", 2) => Both(BinaryOperatorKind.Multiply, left: 1),
            ("Divide" or "PointwiseDivide", 2) => Both(BinaryOperatorKind.Divide),
            ("DivideByThis", 2) => Both(BinaryOperatorKind.Divide, left: 1),
            ("Negate", 1) => new Negation(Operand(call, 0), origin),
            ("PointwiseMultiply", 2) => Entrywise(origin, Operand(call, 0), Operand(call, 1)),
            ("PointwisePower", 2) => Power(call).Expr,
            ("TransposeThisAndMultiply", 2) => Times(Transposed(0), Operand(call, 1), origin),
            ("TransposeAndMultiply", 2) => Times(Operand(call, 0), Transposed(1), origin),
            ("At", 2 or 3) => new Entry(Operand(call, 0), Index(call, 1), call.Count == 3 ? Index(call, 2) : null, origin),
            _ => null,
        };
        return expr is null ? null : New(expr);
    }

    private Real? Norm(Call call)
    {
        double? order = call.Method.Name switch
        {
            "L1Norm" => 1,
            "L2Norm" => 2,
            "InfinityNorm" => double.PositiveInfinity,
            "Norm" => ((call[1] as DataValue)?.Known as Constant)?.Value,
            _ => null,
        };
        if (order is not (1 or 2 or double.PositiveInfinity))
            return null;
        var operand = Operand(call, 0);
        if (operand.Shape == Shape.Vector)
            return Applied(order == 1 ? Atom.SumAbs : order == 2 ? Atom.Norm2 : Atom.MaxAbs, call, operand);
        if (order == 2)
            throw Refusal.Of(Catalogue.Untranslatable, call.At, "is the largest singular value, which is not an atom; for the root of the sum of squares, use FrobeniusNorm()");
        var sizes = new Apply(Atom.Abs, [operand], Shape.Matrix, operand.Origin);
        return Applied(Atom.MaxEntry, call, new Apply(order == 1 ? Atom.ColumnSums : Atom.RowSums, [sizes], Shape.Vector, operand.Origin));
    }

    private Value? Converted(Call call)
    {
        if (call.Receiver is null || call.Method.Name == "Map" && call.Method.ReturnType.Storage() is null)
            return null;
        Real Source() => (Real)Pin(Detached(call[0], call.At.Syntax) as Real ?? new Real(Operand(call, 0)), "source");

        return (call.Method.Name, call.Count) switch
        {
            ("Clone" or "ToArray", 1) => Copy(Operand(call, 0)),
            ("Enumerate", 1) => Entries(Source(), byColumn: true),
            ("ToColumnMajorArray" or "ToRowMajorArray", 1) => Collect(Entries(Source(), byColumn: call.Method.Name == "ToColumnMajorArray"), call.At.Syntax),
            ("EnumerateRows" or "EnumerateColumns", 1) => Lines(Source(), call.Method.Name == "EnumerateRows" ? SliceKind.Row : SliceKind.Column, OriginOf(call.At)),
            ("Map" or "MapIndexed", 3) when call[0] is not DataValue => Mapped(Source(), call),
            _ => null,
        };
    }

    private Sequence Lines(Real matrix, SliceKind kind, Origin origin) =>
        Counted(new(Size(matrix, kind == SliceKind.Row ? 0 : 1), index => New(new Slice(kind, matrix.Expr, [index.Code], Shape.Vector, origin))));

    private Real Mapped(Real source, Call call) => Filled(
        source.Expr.Shape == Shape.Vector ? [Size(source, 0)] : [Size(source, 0), Size(source, 1)],
        at => Invoke(call[1], [.. call.Method.Name == "Map" ? [] : at, EntryOf(source, at[0].Code, at.Length > 1 ? at[1].Code : null)], call.At.Syntax),
        call.At);

    private static Real EntryOf(Real source, Code row, Code? column = null) => new(new Entry(source.Expr, row, column, source.Expr.Origin));

    /// <summary>New cells, each set to a function of its indices.</summary>
    private Real Filled(Code[] sizes, Func<DataValue[], Value> entry, IOperation at)
    {
        var filled = Zeros(sizes, at.Syntax);
        void Set(params DataValue[] indices) => Emit(new Store(filled.Cells!, indices[0].Code, indices.Length > 1 ? indices[1].Code : null, AsExpr(entry(indices), at), OriginOf(at)));

        // Math.NET fills a matrix column by column, which a function with an effect can tell.
        if (sizes.Length == 1)
            Repeat("i", Codes.Zero, sizes[0], i => Set(i));
        else
            Repeat("j", Codes.Zero, sizes[1], j => Repeat("i", Codes.Zero, sizes[0], i => Set(i, j)));
        return filled;
    }

    private Value? Built(Call call)
    {
        var last = call.Arguments[call.Arguments.Count - 1];
        var rank = call.Method.ReturnType.Shape() == Shape.Vector ? 1 : 2;
        switch (call.Method.Name)
        {
            case "Dense" when call.Arguments.Count == 1 && last is Real:
                return last;
            case "Dense" when call.Arguments.Count == rank + 1 && call.Method.Parameters[rank].Type is not IArrayTypeSymbol:
                Code[] sizes = [.. Enumerable.Range(1, rank).Select(index => ((DataValue)Pin(Steering(call[index], call.SourceOf(index)), "size")).Code)];
                var fill = Pin(last, "fill");
                return Filled(sizes, at => call.Method.Parameters[rank].Type.IsDouble() ? fill : Invoke(fill, at, call.At.Syntax), call.At);
            case "DenseOfArray" or "DenseOfVector" or "DenseOfMatrix" or "DenseOfEnumerable":
                return Copy(Operand(call, 1));
            case "DenseOfDiagonalVector" or "DenseOfDiagonalArray" or "DiagonalOfDiagonalVector" or "DiagonalOfDiagonalArray" when call.Arguments.Count == 1:
                var diagonal = (Real)Pin(last as Real ?? new Real(Operand(call, 1)), "diagonal");
                var matrix = Zeros([Size(diagonal, 0), Size(diagonal, 0)], call.At.Syntax);
                Repeat("i", Codes.Zero, Size(diagonal, 0), i => Emit(new Store(matrix.Cells!, i.Code, i.Code, EntryOf(diagonal, i.Code).Expr, OriginOf(call.At))));
                return matrix;
            default:
                return null;
        }
    }

    private DataValue? Overwrite(Call call)
    {
        if (call is not { Method.Name: "SetRow" or "SetColumn", Count: 3 })
            return null;
        var (cells, isRow) = (Mutable(call[0], call.SourceOf(0)), call.Method.Name == "SetRow");
        var line = ((DataValue)Pin(Steering(call[1], call.SourceOf(1)), "line")).Code;
        var source = new Real(Keep(Operand(call, 2), "line"));
        var (given, wanted) = (Size(source, 0), Size(new LocalRef(cells, Origin.None), isRow ? 1 : 0)!);

        // Running to the longer length lets the check of indices report sizes that do not fit.
        Repeat("k", Codes.Zero, Codes.Call("global::System.Math.Max", given, wanted), k =>
            Change(new Store(cells, isRow ? line : k.Code, isRow ? k.Code : line, EntryOf(source, k.Code).Expr, OriginOf(call.At))));
        return Nothing;
    }
}
