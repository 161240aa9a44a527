using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Builds and unwraps what the readers pass each other.</summary>
internal static class Values
{
    /// <summary>The value of a call that returns none.</summary>
    public static DataValue Nothing => new(Codes.Literal("default"), null, Origin.None) { IsStable = true };

    /// <summary>What <c>*</c> means in Math.NET.</summary>
    public static Expr Times(Expr left, Expr right, Origin origin) => (left.Shape, right.Shape) switch
    {
        (Shape.Scalar, _) or (_, Shape.Scalar) => Entrywise(origin, left, right),
        (Shape.Vector, Shape.Vector) => new Apply(Atom.Dot, [left, right], Shape.Scalar, origin),
        _ => new MatrixProduct(left, right, left.Shape == right.Shape ? Shape.Matrix : Shape.Vector, origin),
    };

    public static Addition Sum(Origin origin, params Expr[] terms) => new([.. terms], Tree.Widest(terms), origin);

    public static Product Entrywise(Origin origin, params Expr[] factors) =>
        new([.. factors], Tree.Widest(factors), origin);

    /// <summary>Null unless the value of a C# constant is a number.</summary>
    public static Constant? ConstantOf(object? value, Origin origin) =>
        value is double or int or long or float or short or byte or uint
            ? new(Convert.ToDouble(value, System.Globalization.CultureInfo.InvariantCulture), origin)
            : null;

    public static Real New(Expr expr) => new(expr) { IsFresh = true };

    public static Value[] ByPosition(IReadOnlyList<IArgumentOperation> arguments, Value[] values, int first) =>
        [
            .. arguments.Select((argument, i) => (argument.Parameter?.Ordinal, Value: values[first + i]))
                .OrderBy(pair => pair.Ordinal)
                .Select(pair => pair.Value),
        ];

    public static Value Decided(Value value) => value is Claim claim ? Decided(claim.Decide()) : value;

    public static Real EntryOf(Real source, Code row, Code? column = null) =>
        new(new Entry(source.Expr, row, column, source.Expr.Origin));

    public static IEnumerable<string> NamesIn(Value value) => value switch
    {
        DataValue data => data.Code.Reads,
        Real real => Tree.Flatten([real.Expr]).Exists(part => part is LocalRef { Local.IsCells: true })
            ? Tree.Reads([real.Expr]).Append(EffectOrder.AllCells)
            : Tree.Reads([real.Expr]),
        Group group => group.Parts.SelectMany(NamesIn),
        Sequence { StoredVector: { } vector } => vector.Extent.Reads,
        Sequence { Collection: { Cells: not null } local } => local.Object.Code.Reads.Append(EffectOrder.AllCells),
        Sequence { Collection: { } collection } => collection.Object.Code.Reads,
        _ => [],
    };

    public static Code Number(int number) =>
        Codes.Literal(number.ToString(System.Globalization.CultureInfo.InvariantCulture));

    public static Sequence One(Value item) => new((_, consume) => consume(item));

    public static Sequence Concatenated(List<Sequence> parts) =>
        new((hint, consume) => parts.ForEach(part => part.Each(hint, consume)));

    /// <summary>A value that is kept where it can be read again is no longer new.</summary>
    public static Value Shared(Value value) =>
        value is Group group ? group with { Parts = [.. group.Parts.Select(Shared)] } : value with { IsFresh = false };

    public static Value Current(Slot slot) =>
        slot.Parts is null ? slot.Value : GroupOf(slot.Type, slot.Parts.Select(Current));

    public static Group GroupOf(ITypeSymbol? type, IEnumerable<Value> parts) =>
        new([.. parts]) { Record = type is { IsRecord: true } ? type : null };
}
