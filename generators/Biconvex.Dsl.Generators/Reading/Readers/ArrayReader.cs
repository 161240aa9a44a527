using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads entries, sizes and the building of arrays, lists, vectors and matrices.</summary>
internal sealed class ArrayReader(MemberReader member) : Reader(member)
{
    public Value Element(IOperation element) =>
        Operands.Operate(element, Assignments.Place(element), values => ElementOf(values, element));

    public Value ElementOf(Value[] place, IOperation element)
    {
        if (place[0] is Sequence { Collection: { } collection })
            return Collections.Element(
                collection, [.. place.Skip(1).Select(index => CollectionReader.KeyOf(index, element.Syntax))], element);
        if (place[0] is Sequence { ByKey: { } byKey })
            return byKey(CollectionReader.KeyOf(place[1], element.Syntax).Code);
        if (place[0] is Group complex)
            return new Group(
                [
                    .. complex.Parts.Select(
                        part => ElementOf([Complex.AsReal(part, element), .. place.Skip(1)], element)),
                ]);
        if (place[0] is Sequence sliced && place[1] is DataValue bounds && bounds.Type.Is("System", "Range"))
            return sliced.StoredVector is null || TypeOf(element).IsSpan()
                ? throw Unsupported(element)
                : Range(Collect(sliced, element.Syntax), bounds, element);
        if (place[0] is Sequence { VectorList: { } list } items)
            return VectorLists.ItemOf(list, VectorListReader.Position(items, place[1], element), OriginOf(element));
        if (place[0] is Sequence { StoredVector: { } vector } entries)
            return VectorListReader.PoolEntry(
                vector,
                VectorListReader.PlaceIn(vector, VectorListReader.Position(entries, place[1], element)),
                OriginOf(element));
        if (place[0] is Sequence { Index: { } index })
            return index.At(
                (DataValue)Locals.Pin(
                    Builder.Integer(Offset(OperandReader.Steering(place[1], element), () => index.Count)) with
                    {
                        IsStable = false,
                    },
                    "index"));
        if (place[0] is DataValue && place.Skip(1).Any(value => value is not DataValue))
            throw Steers(Assignments.Place(element)[Array.FindIndex(place, value => value is not DataValue)]);
        var container = Effects.Container(element)!;
        var source = place[0] as Real
            ?? (place[0] is DataValue ? new Real(Operands.AsExpr(place[0], container)) : throw Unsupported(element));
        if (place[1] is DataValue range && range.Type.Is("System", "Range"))
            return Range(source, range, element);
        var (row, column) = Indices(source, place, element);
        return new Real(new Entry(source.Expr, row, column, OriginOf(element)));
    }

    public (Code Row, Code? Column) Indices(Real source, Value[] place, IOperation element) => (
        Offset(OperandReader.Steering(place[1], Assignments.Place(element)[1]), () => Size(source, 0)),
        place.Length > 2
            ? Offset(OperandReader.Steering(place[2], Assignments.Place(element)[2]), () => Size(source, 1))
            : null);

    /// <summary>An index as an <c>int</c> from the start.</summary>
    public static Code Offset(DataValue index, Func<Code> count) =>
        index.Type.IsInt() ? index.Code
        : index.Type.Is("System", "Index") && count() is var length
            ? Codes.Of($"{index.Code.Operand()}.GetOffset({length.Text})", index.Code, length)
        : Codes.Of($"checked((int){index.Code.Operand()})", index.Code);

    public Real Range(Real source, DataValue range, IOperation element)
    {
        if (TypeOf(element).IsSpan() && source.Cells is not null)
            throw Refusal.Of(
                Catalogue.Aliasing,
                element,
                "is a span of an array whose entries are assigned; index the array itself");
        var pinned = (Real)Locals.Pin(source, "source");
        var count = Size(pinned, 0);
        var run = ((DataValue)Locals.Pin(
            new DataValue(
                Codes.Of($"{range.Code.Operand()}.GetOffsetAndLength({count.Text})", range.Code, count),
                null,
                Origin.None),
            "run")).Code;
        var slice = new Slice(
            SliceKind.SubVector,
            pinned.Expr,
            [Codes.Member(run, "Offset"), Codes.Member(run, "Length")],
            Shape.Vector,
            OriginOf(element));
        return new(slice) { IsFresh = !TypeOf(element).IsSpan() };
    }

    public DataValue Measure(Value value, IOperation size)
    {
        if (value is Sequence { Collection: { } collection })
            return Collections.AsData(collection, size);
        if (value is Group complex)
            value = Complex.AsReal(complex.Parts[0], size);
        if (value is not Real real)
            return Builder.Integer((value as Sequence)?.Index?.Count ?? throw Unsupported(size)) with
            {
                IsStable = false,
            };
        var code = size switch
        {
            IInvocationOperation
            {
                TargetMethod.Name: "GetLength", Arguments: [{ Value.ConstantValue.Value: int dimension }],
            } => Size(real, dimension),
            IPropertyReferenceOperation { Property.Name: "ColumnCount" } => Size(real, 1),
            IPropertyReferenceOperation { Property.Name: "Length" } when real.Expr.Shape == Shape.Matrix => Count(real),
            IPropertyReferenceOperation { Property.Name: not "LongLength" } => Size(real, 0),
            _ => throw Unsupported(size),
        };
        return new(code, Builder.Int, OriginOf(size));
    }

    public Code Count(Real value) =>
        value.Expr.Shape == Shape.Matrix ? Codes.Join(Size(value, 0), "*", Size(value, 1)) : Size(value, 0);

    /// <summary>
    /// The number of rows, or with dimension 1 of columns. The value is computed only if its size cannot be told
    /// otherwise.
    /// </summary>
    public Code Size(Real value, int dimension) =>
        Size(value.Expr, dimension) ?? Size(Builder.Keep(value.Expr, "sized"), dimension)!;

    public Code? Size(Expr expr, int dimension) => expr switch
    {
        VariableRef { Locator: { } slots } => Codes.Member(slots, dimension == 0 ? "Rows" : "Columns"),
        VariableRef reference when Scope.Variables[reference.Index] is var variable =>
            Codes.Literal($"this.{variable.Identifier}." + variable.Type switch
            {
                VariableType.Array => "Length",
                VariableType.Array2D => $"GetLength({dimension})",
                VariableType.Vector => "Count",
                _ => dimension == 0 ? "RowCount" : "ColumnCount",
            }),
        LocalRef local => Codes.Member(Codes.Name(local.Local.Name), dimension == 0 ? "Rows" : "Columns"),
        Addition or Negation or Product or Quotient =>
            Tree.Operands(expr)
                .Where(operand => operand.Shape != Shape.Scalar)
                .Select(operand => Size(operand, dimension))
                .FirstOrDefault(size => size is not null),
        MatrixProduct { Left.Shape: Shape.Matrix } product when dimension == 0 => Size(product.Left, 0),
        MatrixProduct product => Size(product.Right, 1),
        Slice { Kind: SliceKind.Transpose or SliceKind.Row } slice => Size(slice.Source, 1 - dimension),
        Slice { Kind: SliceKind.Column } slice => Size(slice.Source, 0),
        Apply { Atom: RowSumsAtom or ColumnSumsAtom } sums => Size(sums.Arguments[0], sums.Atom is RowSumsAtom ? 0 : 1),
        _ => null,
    };

    /// <summary>
    /// The value given to a local. If that holds cells, what builds an array is read even if it is data, which keeps
    /// its zeros known.
    /// </summary>
    public Value Initial(Memo memo, IOperation operation)
    {
        var built = operation is IConversionOperation { IsImplicit: true } conversion ? conversion.Operand : operation;

        // Vectors whose making has an effect must be made here, once, and kept.
        var isList = built is IInvocationOperation { TargetMethod.Name: "ToArray" or "ToList" };
        if (isList && TypeOf(built).IsVectorList() && TraitsOf(built).HasAny(Traits.HasEffect) && Touches(built))
            memo.Level = Level.Mutated;
        if (memo.Level == Level.Mutated
            && TypeOf(built).IsVectorList()
            && Builder.Nested(built.Syntax, () => VectorLists.NewVectorList(built)) is { } list)
            return list;
        if (memo.Level >= Level.Cells
            && built.Syntax is StackAllocArrayCreationExpressionSyntax { Initializer: null }
            && TypeOf(operation).Shape() is not null)
            return Zeros([Operands.Steering(built.ChildOperations.First()).Code], built.Syntax);
        var isBuilder = built is IArrayCreationOperation or ICollectionExpressionOperation
            or IObjectCreationOperation { Arguments.Length: 0 }
            || built is IInvocationOperation call && IsZeros(call.TargetMethod);
        if (memo.Level < Level.Cells
            || !isBuilder
            || TypeOf(built).Shape() is null
            || built is IObjectCreationOperation && !built.Type.IsList())
            return Expressions.Pending(operation);
        return Builder.Nested(built.Syntax, () => built is IInvocationOperation zeros
            ? Zeros(
                [
                    .. Operands.Read(Operands.InOrder(zeros.Arguments))
                        .Select(size => OperandReader.Steering(size, zeros).Code),
                ],
                built.Syntax)
            : Creation(built, asCells: true));
    }

    private static bool IsZeros(IMethodSymbol method) =>
        method is { Name: "Dense", Parameters.Length: > 0 }
        && method.IsMathNet()
        && method.Parameters.All(parameter => parameter.Type.IsInt());

    private Real Zeros(IArrayCreationOperation array)
    {
        var sizes = Operands.Read(array.DimensionSizes, Operands.Steering).Cast<DataValue>();
        return Zeros([.. sizes.Select(size => Offset(size, () => Codes.Zero))], array.Syntax);
    }

    public Real Zeros(Code[] sizes, SyntaxNode at)
    {
        var cells = Builder.NewLocal("entries", sizes.Length == 1 ? Shape.Vector : Shape.Matrix, isCells: true);
        Builder.Emit(new NewCells(cells, sizes[0], sizes.Length == 1 ? null : sizes[1]));
        return new(new LocalRef(cells, Scope.Origins.Of(at))) { IsFresh = true, IsStable = true };
    }

    public Value Creation(IOperation creation, bool asCells = false)
    {
        var type = TypeOf(creation);
        var items = ItemsOf(creation);
        if (items is null)
            return creation is IArrayCreationOperation sized && asCells ? Zeros(sized) : Construction(creation);
        if (type.Shape() == Shape.Matrix)
            return Table(
                [
                    .. items.Select(
                        row => (row as IArrayInitializerOperation)?.ElementValues ?? throw new BrokenCodeException()),
                ],
                creation);
        if (type is IArrayTypeSymbol { Rank: > 1 })
            return DataCode.Around(creation);
        var values = Operands.Read(
            items,
            item => item is ISpreadOperation spread ? Expressions.Evaluate(spread.Operand) : Expressions.Pending(item));
        if (!asCells && values.All(value => value is DataValue { IsModel: false }))
            return Listed(creation, items, values);
        // A set or a stack would drop items or reorder them.
        if (!type.IsIndexed() && !type.IsSpan() && !type.IsSequence()
            && type?.Name is not ("ImmutableArray" or "ImmutableList"))
            throw CannotHold(creation.Syntax, type);
        if (!type.Element().IsDouble())
            return Sequences.Items(creation, items, values);
        var cells = Zeros([Codes.Zero], creation.Syntax);
        foreach (var (item, value) in items.Zip(values, (item, value) => (item, value)))
            Extend(cells.Cells!, value, item);
        return cells;
    }

    /// <summary>Constructors that only copy or wrap entries. Any other takes data.</summary>
    private Value Construction(IOperation creation) =>
        creation is IObjectCreationOperation { Arguments: [{ Value: var source }], Initializer: null }
            && TypeOf(creation).Shape() == Shape.Vector
            && source.Type.Element().IsDouble()
            && (creation.Type.IsList() || creation.Type.IsMathNet())
            ? Operands.Operate(
                creation,
                [source],
                values => creation.Type.IsList() ? Arithmetic.Copy(Operands.AsExpr(values[0], source)) : values[0])
            : DataCode.Around(creation);

    private DataValue Listed(IOperation creation, IReadOnlyList<IOperation> items, Value[] values)
    {
        Code[] codes =
        [
            .. items.Zip(
                values,
                (item, value) =>
                    ((DataValue)value).Code with
                    {
                        Text = (item is ISpreadOperation ? ".. " : "") + ((DataValue)value).Code.Text,
                    }),
        ];
        var list = Codes.Of($"[{string.Join(", ", codes.Select(code => code.Text))}]", codes);
        var typed = Codes.Cast(Builder.Qualifier.Type(creation.Type!, creation.Syntax), list);
        var listed = new DataValue(typed, TypeOf(creation), OriginOf(creation)) { IsFresh = true };
        if (!items.Any(item => item is ISpreadOperation))
            return listed;
        var spread = (DataValue)Locals.Pin(listed, "items");
        Order.Fence(TraitsOf(creation));
        return spread;
    }

    private Real Table(List<IReadOnlyList<IOperation>> rows, IOperation creation)
    {
        var table = Zeros([Number(rows.Count), Number(rows.FirstOrDefault()?.Count ?? 0)], creation.Syntax);
        for (var i = 0; i < rows.Count; i++)
        {
            for (var j = 0; j < rows[i].Count; j++)
                Builder.Emit(new Store(
                    table.Cells!,
                    Number(i),
                    Number(j),
                    Operands.AsExpr(Expressions.Evaluate(rows[i][j]), rows[i][j]),
                    OriginOf(rows[i][j])));
        }
        return table;
    }

    public void Extend(Local cells, Value value, IOperation at)
    {
        if (value is Sequence
            || value is Real { Expr.Shape: Shape.Matrix }
            || value is DataValue data && data.Type.Element() is { } element && !element.IsDouble())
            Sequences.SequenceOf(value, at.Syntax)
                .Each("entry", item => Builder.Emit(new Append(cells, Operands.AsExpr(item, at))));
        else
            Builder.Emit(new Append(cells, Operands.AsExpr(value, at)));
    }

    public Real Collect(Sequence sequence, SyntaxNode at)
    {
        var cells = Zeros([Codes.Zero], at);
        sequence.Each(
            "entry",
            item => Builder.Emit(new Append(
                cells.Cells!,
                Operands.AsExpr(item, at) is { Shape: Shape.Scalar } entry ? entry : throw Unsupported(at))));
        return cells;
    }
}
