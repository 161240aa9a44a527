using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads the members of Math.NET's vectors and matrices.</summary>
internal sealed class MathNetReader(MemberReader member) : Reader(member)
{
    private static readonly Dictionary<string, Atom> MathNetAtoms = new()
    {
        ["Sum"] = Atom.Sum,
        ["Trace"] = Atom.Trace,
        ["RowSums"] = Atom.RowSums,
        ["ColumnSums"] = Atom.ColumnSums,
        ["DotProduct"] = Atom.Dot,
        ["OuterProduct"] = Atom.OuterProduct,
        ["KroneckerProduct"] = new KroneckerProductAtom(),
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

    public Value? MathNetCall(Call call)
    {
        var method = call.Method;
        if (new BlockMatrixReader(Member).Read(call) is { } arranged)
            return arranged;
        if (method.ContainingType.Name is "VectorBuilder" or "MatrixBuilder")
            return method.ReturnType.Storage() is null ? null : Built(call);
        if (method.ContainingType.Storage() is null)
            return null;
        if (method.ReturnsVoid)
            return Overwrite(call);
        if (MathNetAtoms.TryGetValue(method.Name, out var atom))
            return Libraries.Applied(atom, call);
        return Sliced(call) ?? Computed(call) ?? Norm(call) ?? Converted(call);
    }

    /// <summary>A slice of data that meets a variable is read in place, where Math.NET would copy it.</summary>
    public Expr? SliceOfData(IOperation operation)
    {
        if (operation is not IInvocationOperation
            {
                Instance: { } instance,
                TargetMethod:
                {
                    Name: "Transpose" or "Row" or "Column" or "Diagonal" or "SubVector" or "SubMatrix",
                } method,
            } call
            || !method.IsMathNet() || TypeOf(instance).Storage() is null || method.ReturnsVoid)
        {
            return null;
        }
        var values = Operands.Read([instance, .. call.Arguments.Select(argument => argument.Value)]);
        return Sliced(new(method, values[0], ByPosition(call.Arguments, values, 1), call))?.Expr;
    }

    private Real? Sliced(Call call)
    {
        Slice Take(SliceKind kind, Expr source, params int[] indices) =>
            new(
                kind,
                source,
                [.. indices.Select(index => LibraryReader.Index(call, index))],
                call.Method.ReturnType.Shape()!.Value,
                OriginOf(call.At));

        var slice = (call.Method.Name, call.Count) switch
        {
            ("Transpose" or "ConjugateTranspose", 1) => Take(SliceKind.Transpose, Libraries.Operand(call, 0)),
            ("Diagonal", 1) => Take(SliceKind.Diagonal, Libraries.Operand(call, 0)),
            ("Row", 2) => Take(SliceKind.Row, Libraries.Operand(call, 0), 1),
            ("Column", 2) => Take(SliceKind.Column, Libraries.Operand(call, 0), 1),
            ("Row", 4) => Take(SliceKind.SubVector, Take(SliceKind.Row, Libraries.Operand(call, 0), 1), 2, 3),
            ("Column", 4) => Take(SliceKind.SubVector, Take(SliceKind.Column, Libraries.Operand(call, 0), 1), 2, 3),
            ("SubVector", 3) => Take(SliceKind.SubVector, Libraries.Operand(call, 0), 1, 2),
            ("SubMatrix", 5) => Take(SliceKind.SubMatrix, Libraries.Operand(call, 0), 1, 2, 3, 4),
            ("ToColumnMatrix", 1) => Take(SliceKind.AsColumn, Libraries.Operand(call, 0)),
            ("ToRowMatrix", 1) => Take(SliceKind.Transpose, Take(SliceKind.AsColumn, Libraries.Operand(call, 0))),
            _ => null,
        };
        return slice is null ? null : New(slice);
    }

    private Real? Computed(Call call)
    {
        var origin = OriginOf(call.At);
        Expr Transposed(int index) =>
            new Slice(
                SliceKind.Transpose, Libraries.Operand(call, index), [], Shape.Matrix, OriginOf(call.SourceOf(index)));
        Expr Both(BinaryOperatorKind kind, int left = 0) =>
            Arithmetic.Combine(kind, Libraries.Operand(call, left), Libraries.Operand(call, 1 - left), call.At);

        var expr = (call.Method.Name, call.Count) switch
        {
            ("Add", 2) => Both(BinaryOperatorKind.Add),
            ("Subtract", 2) => Both(BinaryOperatorKind.Subtract),
            ("SubtractFrom", 2) => Both(BinaryOperatorKind.Subtract, left: 1),
            ("Multiply", 2) => Both(BinaryOperatorKind.Multiply),
            ("LeftMultiply", 2) => Both(BinaryOperatorKind.Multiply, left: 1),
            ("Divide" or "PointwiseDivide", 2) => Both(BinaryOperatorKind.Divide),
            ("DivideByThis", 2) => Both(BinaryOperatorKind.Divide, left: 1),
            ("Negate", 1) => new Negation(Libraries.Operand(call, 0), origin),
            ("PointwiseMultiply", 2) => Entrywise(origin, Libraries.Operand(call, 0), Libraries.Operand(call, 1)),
            ("PointwisePower", 2) => Libraries.Power(call).Expr,
            ("TransposeThisAndMultiply", 2) => Times(Transposed(0), Libraries.Operand(call, 1), origin),
            ("TransposeAndMultiply", 2) => Times(Libraries.Operand(call, 0), Transposed(1), origin),
            ("At", 2 or 3) =>
                new Entry(
                    Libraries.Operand(call, 0),
                    LibraryReader.Index(call, 1),
                    call.Count == 3 ? LibraryReader.Index(call, 2) : null,
                    origin),
            _ => null,
        };
        return expr is null ? null : New(expr);
    }

    private Real? Norm(Call call)
    {
        if (call.Method.Name is "RowNorms" or "ColumnNorms" or "RowAbsoluteSums" or "ColumnAbsoluteSums")
            return NormsOfLines(call, call.Method.Name[0] == 'R' ? SliceKind.Row : SliceKind.Column);
        double? order = call.Method.Name switch
        {
            "L1Norm" => 1,
            "L2Norm" => 2,
            "InfinityNorm" => double.PositiveInfinity,
            "Norm" => ((call[1] as DataValue)?.Known as Constant)?.Value,
            _ => null,
        };
        if (order is not (1 or 2 or double.PositiveInfinity))
            return call.Method.Name == "Norm" && call[1] is DataValue ? Libraries.Applied(new NormPAtom(), call) : null;
        var operand = Libraries.Operand(call, 0);
        if (operand.Shape == Shape.Vector)
            return Libraries.Applied(order == 1 ? Atom.SumAbs : order == 2 ? Atom.Norm2 : Atom.MaxAbs, call, operand);
        if (order == 2)
            return Libraries.Applied(new SpectralNormAtom(), call, operand);
        var sizes = new Apply(Atom.Abs, [operand], Shape.Matrix, operand.Origin);
        return Libraries.Applied(
            Atom.MaxEntry,
            call,
            new Apply(order == 1 ? Atom.ColumnSums : Atom.RowSums, [sizes], Shape.Vector, operand.Origin));
    }

    private Real NormsOfLines(Call call, SliceKind kind)
    {
        var origin = OriginOf(call.At);
        var matrix = new Real(Builder.Keep(Libraries.Operand(call, 0), "source"));
        var p = call.Count == 1
            ? new Constant(1, origin)
            : Operands.AsExpr(Locals.Pin(OperandReader.Steering(call[1], call.SourceOf(1)), "p"), call.At);
        return Filled(
            [Arrays.Size(matrix, kind == SliceKind.Row ? 0 : 1)],
            at => New(new Apply(
                new NormPAtom(),
                [new Slice(kind, matrix.Expr, [at[0].Code], Shape.Vector, origin), p],
                Shape.Scalar,
                origin)),
            call.At);
    }

    private Value? Converted(Call call)
    {
        if (call.Receiver is null || call.Method.Name == "Map" && call.Method.ReturnType.Storage() is null)
            return null;
        Real Source() =>
            (Real)Locals.Pin(
                VectorLists.Detached(call[0], call.At.Syntax) as Real ?? new Real(Libraries.Operand(call, 0)),
                "source");

        return (call.Method.Name, call.Count) switch
        {
            ("Clone" or "ToArray", 1) => Arithmetic.Copy(Libraries.Operand(call, 0)),
            ("Enumerate", 1) => Enumerated(Source(), call.At),
            ("ToColumnMajorArray" or "ToRowMajorArray", 1) =>
                Arrays.Collect(
                    Sequences.Entries(Source(), byColumn: call.Method.Name == "ToColumnMajorArray"), call.At.Syntax),
            ("EnumerateRows" or "EnumerateColumns", 1) => Lines(
                Source(), call.Method.Name == "EnumerateRows" ? SliceKind.Row : SliceKind.Column, OriginOf(call.At)),
            ("Map" or "MapIndexed", 3) when call[0] is not DataValue => Mapped(Source(), call),
            _ => null,
        };
    }

    private Sequence Enumerated(Real source, IOperation at)
    {
        new EnumerationOrder(Member).RequireDense(source.Expr, at);
        return Sequences.Entries(source, byColumn: true);
    }

    private Sequence Lines(Real matrix, SliceKind kind, Origin origin) =>
        Sequences.Counted(new(
            Arrays.Size(matrix, kind == SliceKind.Row ? 0 : 1),
            index => New(new Slice(kind, matrix.Expr, [index.Code], Shape.Vector, origin))));

    private Real Mapped(Real source, Call call) => Filled(
        source.Expr.Shape == Shape.Vector ? [Arrays.Size(source, 0)] : [Arrays.Size(source, 0), Arrays.Size(source, 1)],
        at => Calls.Invoke(
            call[1],
            [.. call.Method.Name == "Map" ? [] : at, EntryOf(source, at[0].Code, at.Length > 1 ? at[1].Code : null)],
            call.At.Syntax),
        call.At);

    /// <summary>New cells, each set to a function of its indices.</summary>
    public Real Filled(Code[] sizes, Func<DataValue[], Value> entry, IOperation at)
    {
        var filled = Arrays.Zeros(sizes, at.Syntax);
        void Set(params DataValue[] indices) =>
            Builder.Emit(new Store(
                filled.Cells!,
                indices[0].Code,
                indices.Length > 1 ? indices[1].Code : null,
                Operands.AsExpr(entry(indices), at),
                OriginOf(at)));

        // Math.NET fills a matrix column by column, which a function with an effect can tell.
        if (sizes.Length == 1)
            Builder.Repeat("i", Codes.Zero, sizes[0], i => Set(i));
        else
            Builder.Repeat("j", Codes.Zero, sizes[1], j => Builder.Repeat("i", Codes.Zero, sizes[0], i => Set(i, j)));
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
            case "Dense"
                when call.Arguments.Count == rank + 1 && call.Method.Parameters[rank].Type is not IArrayTypeSymbol:
                var sizes = Libraries.Sizes(call, rank);
                var fill = Locals.Pin(last, "fill");
                return Filled(
                    sizes,
                    at => call.Method.Parameters[rank].Type.IsDouble() ? fill : Calls.Invoke(fill, at, call.At.Syntax),
                    call.At);
            case "DenseOfArray" or "DenseOfVector" or "DenseOfMatrix" or "DenseOfEnumerable":
                return Arithmetic.Copy(Libraries.Operand(call, 1));
            case "DenseOfDiagonalVector" or "DenseOfDiagonalArray" or "DiagonalOfDiagonalVector"
                or "DiagonalOfDiagonalArray" when call.Arguments.Count == 1:
                var diagonal = (Real)Locals.Pin(last as Real ?? new Real(Libraries.Operand(call, 1)), "diagonal");
                var matrix = Arrays.Zeros([Arrays.Size(diagonal, 0), Arrays.Size(diagonal, 0)], call.At.Syntax);
                Builder.Repeat(
                    "i",
                    Codes.Zero,
                    Arrays.Size(diagonal, 0),
                    i => Builder.Emit(
                        new Store(matrix.Cells!, i.Code, i.Code, EntryOf(diagonal, i.Code).Expr, OriginOf(call.At))));
                return matrix;
            default:
                return null;
        }
    }

    private DataValue? Overwrite(Call call)
    {
        if (call is not { Method.Name: "SetRow" or "SetColumn", Count: 3 })
            return null;
        var cells = Assignments.Mutable(call[0], call.SourceOf(0));
        var isRow = call.Method.Name == "SetRow";
        var line = Libraries.Pinned(call, 1, "line");
        var source = new Real(Builder.Keep(Libraries.Operand(call, 2), "line"));
        var given = Arrays.Size(source, 0);
        var wanted = Arrays.Size(new LocalRef(cells, Origin.None), isRow ? 1 : 0)!;

        // Running to the longer length lets the check of indices report sizes that do not fit.
        Builder.Repeat("k", Codes.Zero, Codes.Call("global::System.Math.Max", given, wanted), k =>
            Order.Change(new Store(
                cells, isRow ? line : k.Code, isRow ? k.Code : line, EntryOf(source, k.Code).Expr, OriginOf(call.At))));
        return Nothing;
    }
}
