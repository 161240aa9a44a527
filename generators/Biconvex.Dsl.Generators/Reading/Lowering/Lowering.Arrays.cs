using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// Entries, sizes and the building of arrays, lists, vectors and matrices.
internal sealed partial class Lowering
{
    private Value Element(IOperation element) => Operate(element, Place(element), values => ElementOf(values, element));

    private Value ElementOf(Value[] place, IOperation element)
    {
        if (place[0] is Sequence sliced && place[1] is DataValue bounds && bounds.Type.Is("System", "Range"))
            return sliced.Shelved is null || TypeOf(element).IsSpan() ? throw Unsupported(element) : Range(Collect(sliced, element.Syntax), bounds, element);
        if (place[0] is Sequence { Shelf: { } shelf } items)
            return ItemOf(shelf, Position(items, place[1], element), OriginOf(element));
        if (place[0] is Sequence { Shelved: { } vector } entries)
            return PoolEntry(vector, PlaceIn(vector, Position(entries, place[1], element)), OriginOf(element));
        if (place[0] is Sequence { Index: { } index })
            return index.At((DataValue)Pin(Integer(Offset(Steering(place[1], element), () => index.Count)) with { IsStable = false }, "index"));
        if (place[0] is DataValue && place.Skip(1).Any(value => value is not DataValue))
            throw Steers(Place(element)[Array.FindIndex(place, value => value is not DataValue)]);
        var container = Effects.Container(element)!;
        var source = place[0] as Real ?? (place[0] is DataValue ? new Real(AsExpr(place[0], container)) : throw Unsupported(element));
        if (place[1] is DataValue range && range.Type.Is("System", "Range"))
            return Range(source, range, element);
        var (row, column) = Indices(source, place, element);
        return new Real(new Entry(source.Expr, row, column, OriginOf(element)));
    }

    private (Code Row, Code? Column) Indices(Real source, Value[] place, IOperation element) => (
        Offset(Steering(place[1], Place(element)[1]), () => Size(source, 0)),
        place.Length > 2 ? Offset(Steering(place[2], Place(element)[2]), () => Size(source, 1)) : null);

    /// <summary>An index as an <c>int</c> from the start.</summary>
    private static Code Offset(DataValue index, Func<Code> count) =>
        index.Type.IsInt() ? index.Code
        : index.Type.Is("System", "Index") && count() is var length ? Codes.Of($"{index.Code.Operand()}.GetOffset({length.Text})", index.Code, length)
        : Codes.Of($"checked((int){index.Code.Operand()})", index.Code);

    private Real Range(Real source, DataValue range, IOperation element)
    {
        if (TypeOf(element).IsSpan() && source.Cells is not null)
            throw Refusal.Of(Catalogue.Aliasing, element, "is a span of an array whose entries are assigned; index the array itself");
        var pinned = (Real)Pin(source, "source");
        var count = Size(pinned, 0);
        var run = ((DataValue)Pin(new DataValue(Codes.Of($"{range.Code.Operand()}.GetOffsetAndLength({count.Text})", range.Code, count), null, Origin.None), "run")).Code;
        var slice = new Slice(SliceKind.SubVector, pinned.Expr, [Codes.Member(run, "Offset"), Codes.Member(run, "Length")], Shape.Vector, OriginOf(element));
        return new(slice) { IsFresh = !TypeOf(element).IsSpan() };
    }

    private DataValue Measure(Value value, IOperation size)
    {
        if (value is not Real real)
            return Integer((value as Sequence)?.Index?.Count ?? throw Unsupported(size)) with { IsStable = false };
        var code = size switch
        {
            IInvocationOperation { TargetMethod.Name: "GetLength", Arguments: [{ Value.ConstantValue.Value: int dimension }] } => Size(real, dimension),
            IPropertyReferenceOperation { Property.Name: "ColumnCount" } => Size(real, 1),
            IPropertyReferenceOperation { Property.Name: "Length" } when real.Expr.Shape == Shape.Matrix => Count(real),
            IPropertyReferenceOperation { Property.Name: not "LongLength" } => Size(real, 0),
            _ => throw Unsupported(size),
        };
        return new(code, Int, OriginOf(size));
    }

    private Code Count(Real value) => value.Expr.Shape == Shape.Matrix ? Codes.Join(Size(value, 0), "*", Size(value, 1)) : Size(value, 0);

    /// <summary>The number of rows, or with dimension 1 of columns. The value is computed only if its size cannot be told otherwise.</summary>
    private Code Size(Real value, int dimension) => Size(value.Expr, dimension) ?? Size(Keep(value.Expr, "sized"), dimension)!;

    private Code? Size(Expr expr, int dimension) => expr switch
    {
        VariableRef reference when _model.Variables[reference.Index] is var variable => Codes.Literal($"this.{variable.Identifier}." + variable.Type switch
        {
            VariableType.Array => "Length",
            VariableType.Array2D => $"GetLength({dimension})",
            VariableType.Vector => "Count",
            _ => dimension == 0 ? "RowCount" : "ColumnCount",
        }),
        LocalRef local => Codes.Member(Codes.Name(local.Local.Name), dimension == 0 ? "Rows" : "Columns"),
        Addition or Negation or Product or Quotient =>
            Tree.Operands(expr).Where(operand => operand.Shape != Shape.Scalar).Select(operand => Size(operand, dimension)).FirstOrDefault(size => size is not null),
        MatrixProduct { Left.Shape: Shape.Matrix } product when dimension == 0 => Size(product.Left, 0),
        MatrixProduct product => Size(product.Right, 1),
        Slice { Kind: SliceKind.Transpose or SliceKind.Row } slice => Size(slice.Source, 1 - dimension),
        Slice { Kind: SliceKind.Column } slice => Size(slice.Source, 0),
        Apply { Atom: RowSumsAtom or ColumnSumsAtom } sums => Size(sums.Arguments[0], sums.Atom is RowSumsAtom ? 0 : 1),
        _ => null,
    };

    /// <summary>The value given to a local. If that holds cells, what builds an array is read even if it is data, which keeps its zeros known.</summary>
    private Value Initial(Memo memo, IOperation operation)
    {
        var built = operation is IConversionOperation { IsImplicit: true } conversion ? conversion.Operand : operation;

        // Vectors whose making has an effect must be made here, once, and kept.
        var isList = built is IInvocationOperation { TargetMethod.Name: "ToArray" or "ToList" };
        if (isList && TypeOf(built).IsShelf() && TraitsOf(built).HasAny(Traits.HasEffect) && Touches(built))
            memo.Level = Level.Mutated;
        if (memo.Level == Level.Mutated && TypeOf(built).IsShelf() && Nested(built, () => NewShelf(built)) is { } shelf)
            return shelf;
        var isBuilder = built is IArrayCreationOperation or ICollectionExpressionOperation or IObjectCreationOperation { Arguments.Length: 0 }
            || built is IInvocationOperation call && IsZeros(call.TargetMethod);
        if (memo.Level < Level.Cells || !isBuilder || TypeOf(built).Shape() is null || built is IObjectCreationOperation && !built.Type.IsList())
            return Pending(operation);
        return Nested(built, () => built is IInvocationOperation zeros
            ? Zeros([.. Operands([.. zeros.Arguments.OrderBy(size => size.Parameter?.Ordinal).Select(size => size.Value)]).Select(size => Steering(size, zeros).Code)], built.Syntax)
            : Creation(built, asCells: true));
    }

    private static bool IsZeros(IMethodSymbol method) =>
        method is { Name: "Dense", Parameters.Length: > 0 } && method.IsMathNet() && method.Parameters.All(parameter => parameter.Type.IsInt());

    private Real Zeros(IArrayCreationOperation array)
    {
        var sizes = Operands(array.DimensionSizes, Steering).Cast<DataValue>();
        return Zeros([.. sizes.Select(size => Offset(size, () => Codes.Zero))], array.Syntax);
    }

    private Real Zeros(Code[] sizes, SyntaxNode at)
    {
        var cells = NewLocal("entries", sizes.Length == 1 ? Shape.Vector : Shape.Matrix, isCells: true);
        Emit(new NewCells(cells, sizes[0], sizes.Length == 1 ? null : sizes[1]));
        return new(new LocalRef(cells, _model.Origins.Of(at))) { IsFresh = true, IsStable = true };
    }

    private Value Creation(IOperation creation, bool asCells = false)
    {
        var type = TypeOf(creation);
        var items = ItemsOf(creation);
        if (items is null)
            return creation is IArrayCreationOperation sized && asCells ? Zeros(sized) : Construction(creation);
        if (type.Shape() == Shape.Matrix)
            return Table([.. items.Select(row => (row as IArrayInitializerOperation)?.ElementValues ?? throw new BrokenCodeException())], creation);
        if (type is IArrayTypeSymbol { Rank: > 1 })
            return Around(creation);
        var values = Operands(items, item => item is ISpreadOperation spread ? Evaluate(spread.Operand) : Pending(item));
        if (!asCells && values.All(value => value is DataValue { IsModel: false }))
            return Listed(creation, items, values);
        if (!type.Element().IsDouble())
            return Items(creation, items, values);
        var cells = Zeros([Codes.Zero], creation.Syntax);
        foreach (var (item, value) in items.Zip(values, (item, value) => (item, value)))
            Extend(cells.Cells!, value, item);
        return cells;
    }

    /// <summary>The items that an array or a list is written out with; null for any other expression.</summary>
    private static IReadOnlyList<IOperation>? ItemsOf(IOperation creation) => creation switch
    {
        IArrayCreationOperation array => array.Initializer?.ElementValues,
        ICollectionExpressionOperation collection => collection.Elements,
        IObjectCreationOperation list when list.Type.IsList() && list.Arguments.All(IsCapacity) =>
            [.. list.Initializer?.Initializers.Select(add => add is IInvocationOperation { Arguments: [var item] } ? item.Value : throw Unsupported(add)) ?? []],
        _ => null,
    };

    private static bool IsCapacity(IArgumentOperation argument) =>
        argument.Value.Type.IsInt() && !argument.Descendants().Any(part => part is IAssignmentOperation or IIncrementOrDecrementOperation or IInvocationOperation);

    /// <summary>Constructors that only copy or wrap entries. Any other takes data.</summary>
    private Value Construction(IOperation creation) =>
        creation is IObjectCreationOperation { Arguments: [{ Value: var source }], Initializer: null } && TypeOf(creation).Shape() == Shape.Vector && source.Type.Element().IsDouble()
            && (creation.Type.IsList() || creation.Type.IsMathNet())
            ? Operate(creation, [source], values => creation.Type.IsList() ? Copy(AsExpr(values[0], source)) : values[0])
            : Around(creation);

    private DataValue Listed(IOperation creation, IReadOnlyList<IOperation> items, Value[] values)
    {
        Code[] codes = [.. items.Zip(values, (item, value) => ((DataValue)value).Code with { Text = (item is ISpreadOperation ? ".. " : "") + ((DataValue)value).Code.Text })];
        var list = Codes.Of($"[{string.Join(", ", codes.Select(code => code.Text))}]", codes);
        var typed = Codes.Cast(Qualifier.Type(creation.Type!, creation.Syntax), list);
        var listed = new DataValue(typed, TypeOf(creation), OriginOf(creation)) { IsFresh = true };
        if (!items.Any(item => item is ISpreadOperation))
            return listed;
        var spread = (DataValue)Pin(listed, "items");
        Fence(TraitsOf(creation));
        return spread;
    }

    private Real Table(List<IReadOnlyList<IOperation>> rows, IOperation creation)
    {
        var table = Zeros([Number(rows.Count), Number(rows.FirstOrDefault()?.Count ?? 0)], creation.Syntax);
        for (var i = 0; i < rows.Count; i++)
        {
            for (var j = 0; j < rows[i].Count; j++)
                Emit(new Store(table.Cells!, Number(i), Number(j), AsExpr(Evaluate(rows[i][j]), rows[i][j]), OriginOf(rows[i][j])));
        }
        return table;
    }

    private void Extend(Local cells, Value value, IOperation at)
    {
        if (value is Sequence || value is Real { Expr.Shape: Shape.Matrix } || value is DataValue data && data.Type.Element() is { } element && !element.IsDouble())
            SequenceOf(value, at.Syntax).Each("entry", item => Emit(new Append(cells, AsExpr(item, at))));
        else
            Emit(new Append(cells, AsExpr(value, at)));
    }

    private Real Collect(Sequence sequence, SyntaxNode at)
    {
        var cells = Zeros([Codes.Zero], at);
        sequence.Each("entry", item => Emit(new Append(cells.Cells!, AsExpr(item, at) is { Shape: Shape.Scalar } entry ? entry : throw Unsupported(at))));
        return cells;
    }

    /// <summary>The array that a Math.NET vector takes as its storage.</summary>
    private static IOperation? Wrapper(IOperation operation) => operation switch
    {
        IInvocationOperation { TargetMethod.Name: "Dense" or "AsArray" or "AsColumnMajorArray" } call when call.TargetMethod.IsMathNet() =>
            call.TargetMethod.Name == "Dense" ? call.Arguments.FirstOrDefault(argument => argument.Value.Type is IArrayTypeSymbol)?.Value : call.Instance,
        IObjectCreationOperation creation when creation.Type.IsMathNet() => creation.Arguments.FirstOrDefault(argument => argument.Value.Type is IArrayTypeSymbol)?.Value,
        _ => null,
    };

    /// <summary>Whether data is an object that nothing else refers to.</summary>
    private bool IsNew(IOperation operation, int depth = 0) => operation.Type is { IsValueType: false } && depth < 8 && operation switch
    {
        _ when Wrapper(operation) is { } storage => IsNew(storage, depth + 1),
        IArrayCreationOperation or IObjectCreationOperation or ICollectionExpressionOperation => true,
        IArrayElementReferenceOperation { Indices: [var index] } => index.Type.Is("System", "Range"),
        IConversionOperation conversion => IsNew(conversion.Operand, depth + 1),
        IConditionalOperation { WhenFalse: { } other } choice => IsNew(choice.WhenTrue, depth + 1) && IsNew(other, depth + 1),
        IBinaryOperation binary => binary.OperatorMethod.IsMathNet(),
        IUnaryOperation unary => unary.OperatorMethod.IsMathNet(),
        IInvocationOperation { TargetMethod: var method } when _model.Sources.BodyOf(method) is { } body => ReturnsNew(body, depth + 1),
        IInvocationOperation { TargetMethod: var method } => method.IsMathNet() || IsAtom(method) || method.Name is "ToArray" or "ToList" or "Clone" && method.ContainingNamespace.ToDisplayString().StartsWith("System", StringComparison.Ordinal),
        _ => false,
    };

    private bool ReturnsNew(IBlockOperation body, int depth) => Returns(body).All(exit => exit.ReturnedValue is { } value && (value is ILocalReferenceOperation { Local: var local }
        ? !_model.EffectsOf(body).Assigned.Contains(local)
            && body.Descendants().OfType<IVariableDeclaratorOperation>().FirstOrDefault(declarator => Types.Same(declarator.Symbol, local))?.GetVariableInitializer() is { } first
            && IsNew(first.Value, depth)
        : IsNew(value, depth)));
}
