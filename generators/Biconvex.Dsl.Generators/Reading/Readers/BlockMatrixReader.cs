using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads the ways to put a matrix together from others: <c>Blocks</c>, and those of Math.NET.</summary>
internal sealed class BlockMatrixReader(MemberReader member) : Reader(member)
{
    /// <summary>A block matrix whose rows are written out in the call. Null for any other call.</summary>
    public Value? WrittenOut(IInvocationOperation call)
    {
        var method = call.TargetMethod;
        if (!(IsAtom(method) ? method.Name == "Blocks" : method.IsMathNet() && method.Name == "DenseOfMatrixArray")
            || method.ReturnType.Storage() is null
            || ItemsIn(call.Arguments[0].Value)?.Select(ItemsIn).ToList() is not { } rows
            || rows.Contains(null))
            return null;
        List<IOperation> blocks = [.. rows.SelectMany(row => row!)];
        return Operands.Operate(call, blocks, values =>
        {
            if (method.IsMathNet())
                CheckWidths(values, rows[0]!.Count, call);
            var parts = new Queue<Expr>(values.Zip(blocks, Operands.AsExpr));
            return Arranged(
                new BlocksAtom(),
                call,
                [.. rows.Select(row => Arranged(new AppendAtom(), call, [.. row!.Select(_ => parts.Dequeue())]).Expr)]);
        });
    }

    /// <summary>A block matrix whose rows are computed.</summary>
    public Real Blocks(Call call) => Transposed(SideBySide(
        call[0], call, row => Transposed(SideBySide(row, call, block => block))));

    /// <summary>Null for a member of Math.NET that is not read here.</summary>
    public Value? Read(Call call)
    {
        var name = call.Method.Name;
        Expr Operand(int index) => Libraries.Operand(call, index);
        Expr Row(int index) => Operand(index) is var part && part is Apply { Atom: AppendAtom }
            ? part
            : Arranged(new AppendAtom(), call.At, part).Expr;
        if (call.Method.ReturnsVoid)
            return call.Method.ContainingType.Storage() is null ? null : Overwritten(call);
        return call.Method.ReturnType.Storage() is null ? null : (name, call.Count) switch
        {
            ("Append", 2) => Arranged(new AppendAtom(), call.At, Operand(0), Operand(1)),
            ("Stack", 2) => Arranged(new BlocksAtom(), call.At, Row(0), Row(1)),
            ("DiagonalStack", 2) => Arranged(new DiagonalStackAtom(), call.At, Operand(0), Operand(1)),
            ("LowerTriangle" or "UpperTriangle" or "StrictlyLowerTriangle" or "StrictlyUpperTriangle", 1) => Arranged(
                new TriangleAtom { IsLower = name.Contains("Lower"), IsStrict = name.Contains("Strictly") },
                call.At,
                Operand(0)),
            ("DenseOfColumnVectors" or "DenseOfColumnArrays" or "DenseOfColumns", 2) =>
                SideBySide(call[1], call, column => column),
            ("DenseOfRowVectors" or "DenseOfRowArrays" or "DenseOfRows", 2) =>
                Transposed(SideBySide(call[1], call, row => row)),
            _ => null,
        };
    }

    private static IReadOnlyList<IOperation>? ItemsIn(IOperation list) =>
        ((list as IArrayInitializerOperation)?.ElementValues ?? ItemsOf(Unconverted(list))) is { Count: > 0 } items
        && !items.Any(item => item is ISpreadOperation)
            ? items
            : null;

    /// <summary>Math.NET pads a block that is narrower than another in its column, and the atom would not.</summary>
    private void CheckWidths(Value[] blocks, int perRow, IOperation call)
    {
        Code Width(Value block) => block is DataValue data
            ? Codes.Member(data.Code, "ColumnCount")
            : Arrays.Size(new Real(Operands.AsExpr(block, call)), 1);
        var message = Spelling.Quoted($"The blocks in each column of {OriginOf(call).Text} must be equally wide.");
        // The atom compares the widths of whole rows, which settles the last column.
        foreach (var below in Enumerable.Range(perRow, blocks.Length - perRow).Where(k => (k + 1) % perRow != 0))
        {
            var differs = Codes.Join(Width(blocks[below]), "!=", Width(blocks[below - perRow]));
            Builder.Emit(new DataStatement(
                differs with { Text = $"if ({differs.Text}) throw new Dsl::ModelException({message});" }, []));
        }
    }

    private static Real Transposed(Real matrix) =>
        New(new Slice(SliceKind.Transpose, matrix.Expr, [], Shape.Matrix, matrix.Expr.Origin));

    private Real Arranged(ArrangingAtom atom, IOperation at, params Expr[] parts) =>
        New(new Apply(atom, [.. parts], Shape.Matrix, OriginOf(at)));

    /// <summary>New cells, whose columns are those of a function of each item.</summary>
    private Real SideBySide(Value items, Call call, Func<Value, Value> columns)
    {
        var matrix = Arrays.Zeros([Codes.Zero, Codes.Zero], call.At.Syntax);
        Sequences.SequenceOf(items, call.At.Syntax)
            .Each("part", item => Builder.Emit(new Append(matrix.Cells!, Operands.AsExpr(columns(item), call.At))));
        return matrix;
    }

    private DataValue? Overwritten(Call call)
    {
        Code Index(int index) => Libraries.Pinned(call, index, "place");
        Expr Given() => Libraries.Operand(call, call.Count - 1);
        Expr Part(SliceKind kind, params Code[] arguments) =>
            new Slice(kind, Given(), [.. arguments], Given().Shape, OriginOf(call.At));
        var zero = Codes.Zero;
        return (call.Method.Name, call.Count) switch
        {
            ("SetSubMatrix", 4) => Place(call, Given(), Index(1), Index(2)),
            ("SetSubMatrix", 6) =>
                Place(call, Part(SliceKind.SubMatrix, zero, Index(2), zero, Index(4)), Index(1), Index(3)),
            ("SetSubMatrix", 8) =>
                Place(call, Part(SliceKind.SubMatrix, Index(2), Index(3), Index(5), Index(6)), Index(1), Index(4)),
            ("SetSubVector", 4) => Place(call, Part(SliceKind.SubVector, zero, Index(2)), Index(1), null),
            _ => null,
        };
    }

    private DataValue Place(Call call, Expr part, Code row, Code? column)
    {
        var cells = Assignments.Mutable(call[0], call.SourceOf(0));
        var source = new Real(Builder.Keep(part, "part"));
        void Copy(Code? j) => Builder.Repeat("i", Codes.Zero, Arrays.Size(source, 0), i => Order.Change(new Store(
            cells,
            Codes.Plus(row, i.Code),
            j is null ? null : Codes.Plus(column!, j),
            EntryOf(source, i.Code, j).Expr,
            OriginOf(call.At))));

        if (column is null)
            Copy(null);
        else
            Builder.Repeat("j", Codes.Zero, Arrays.Size(source, 1), j => Copy(j.Code));
        return Nothing;
    }
}
