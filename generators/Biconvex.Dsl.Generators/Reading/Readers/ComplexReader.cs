using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads complex arithmetic. Between readers a complex value is a <see cref="Group"/> of its two parts, so locals and
/// results hold it as they hold a tuple.
/// </summary>
internal sealed class ComplexReader(MemberReader member) : Reader(member)
{
    /// <summary>Null for an operation that is not complex, or that treats a complex value like any other.</summary>
    public Value? Read(IOperation operation) => operation switch
    {
        IBinaryOperation binary when IsArithmetic(binary.OperatorMethod, binary) => Apply(
            binary, [binary.LeftOperand, binary.RightOperand], x => Combine(binary.OperatorKind, x[0], x[1], binary)),
        IUnaryOperation unary when IsArithmetic(unary.OperatorMethod, unary) => Apply(
            unary,
            [unary.Operand],
            x => ValueOf(Of(x[0], unary).Map(
                part => unary.OperatorKind == UnaryOperatorKind.Minus ? ComplexValue.Negated(part) : part))),
        IConversionOperation conversion when IsWidening(conversion) && Touches(conversion) =>
            Expressions.Evaluate(conversion.Operand) is var real && real is DataValue
                ? DataCode.ConvertTo(TypeOf(conversion), real, conversion.Syntax)
                : ValueOf(Of(real, conversion)),
        IObjectCreationOperation { Arguments.Length: 2 } creation when creation.Type.IsComplexNumber() =>
            Operands.Operate(
                creation,
                [.. creation.Arguments.Select(argument => argument.Value)],
                parts => new Group(ByPosition(creation.Arguments, parts, 0))),
        IPropertyReferenceOperation { Instance: { } z } property
            when property.Property.ContainingType.IsComplexNumber() =>
            Operands.Operate(property, [z], x => Property(Of(x[0], z), property)),
        _ => null,
    };

    /// <summary>Whether the operator is that of <c>Complex</c> or of Math.NET, and gives a complex value.</summary>
    public bool IsArithmetic(IMethodSymbol? method, IOperation operation) =>
        TypeOf(operation).ComplexShape() is not null && (method is null || !Calls.HasBody(method));

    /// <summary>The real types of the two parts of a complex type; null for any other type.</summary>
    public List<(ITypeSymbol Type, string Name)>? PartsOf(ITypeSymbol? type)
    {
        if (type.ComplexShape() is not { } shape)
            return null;
        var number = Scope.Compilation.GetSpecialType(SpecialType.System_Double);
        var part = shape == Shape.Scalar
            ? number
            : Scope.Compilation.GetTypeByMetadataName($"{Types.LinearAlgebra}.{shape}`1")!.Construct(number);
        return [(part, "Real"), (part, "Imaginary")];
    }

    /// <summary>The two parts of complex data.</summary>
    public IReadOnlyList<Value> Split(DataValue data)
    {
        var type = PartsOf(data.Type)![0].Type;
        var name = Codes.Literal(Spelling.Quoted(data.Origin.Text));
        DataValue Part(bool isImaginary) => new(
            type.IsDouble()
                ? Codes.Member(data.Code, isImaginary ? "Imaginary" : "Real")
                : Order.ReadingMemory(
                    Codes.Call(
                        "bcx.Split", data.Code, Codes.Literal($"imaginary: {Spelling.Bool(isImaginary)}"), name)),
            type,
            ComplexValue.PartOf(data.Origin, isImaginary))
        {
            IsFresh = data.IsFresh,
            Owner = data.Owner,
        };
        return [Part(isImaginary: false), Part(isImaginary: true)];
    }

    /// <summary>Any value as a complex one, in a form that may be read many times.</summary>
    public ComplexValue Of(Value value, IOperation at)
    {
        var parts = value switch
        {
            Group group => group.Parts,
            DataValue data when data.Type.ComplexShape() is not null =>
                Split(data.Origin == Origin.None ? data with { Origin = OriginOf(at) } : data),
            Sequence items => Collect(items, at),
            _ => [value],
        };
        List<Expr> kept = [.. parts.Select(part => Operands.AsExpr(part, at)).Select(Shared)];
        return new(kept[0], kept is [_, not Constant { Value: 0 } and var imaginary] ? imaginary : null);
    }

    public Group ValueOf(ComplexValue z) => new([Arithmetic.Copy(z.Re), Arithmetic.Copy(z.Imaginary)]);

    public Real AsReal(Value part, IOperation at) => part as Real ?? new(Operands.AsExpr(part, at));

    public Group Combine(BinaryOperatorKind kind, Value left, Value right, IOperation at)
    {
        var origin = OriginOf(at);
        if (kind == BinaryOperatorKind.Divide && right is DataValue { Type: var type } data && type.IsComplexNumber())
            return Combine(
                BinaryOperatorKind.Multiply, left, data with { Code = Codes.Join(Number(1), "/", data.Code) }, at);
        var x = Of(left, at);
        var y = Of(right, at);
        if (kind == BinaryOperatorKind.Multiply)
            return Multiply((left, x), (right, y), origin);
        return ValueOf(kind switch
        {
            BinaryOperatorKind.Add => x.Plus(y, origin),
            BinaryOperatorKind.Subtract => x.Plus(y.Map(ComplexValue.Negated), origin),
            BinaryOperatorKind.Divide when y.Im is null =>
                x.Map(part => new Quotient(part, y.Re, Tree.Widest([part, y.Re]), origin)),
            _ => throw Refusal.Of(
                Catalogue.Untranslatable,
                at,
                "divides by what is complex and not one number of data; multiply both sides by the divisor instead"),
        });
    }

    /// <summary>What <c>*</c> means. The real part of wᴴRw becomes one quadratic form, which a proof can see.</summary>
    public Group Multiply(
        (Value Value, ComplexValue Parts) left, (Value Value, ComplexValue Parts) right, Origin origin)
    {
        var product = left.Parts.Times(right.Parts, (a, b) => Times(a, b, origin), origin);
        if (product.Re.Shape == Shape.Vector)
            return ValueOf(product) with
            {
                Factors = left.Value is DataValue first && first.Type.ComplexShape() == Shape.Matrix
                    ? (first, right.Parts, true)
                    : right.Value is DataValue last && last.Type.ComplexShape() == Shape.Matrix
                        ? (last, left.Parts, false)
                    : null,
            };
        var (matrix, p, q) = (left.Value, right.Value) switch
        {
            (_, Group { Factors: (var r, var w, true) }) => (r, left.Parts, w),
            (Group { Factors: (var r, var w, false) }, _) => (r, w, right.Parts),
            _ => default,
        };
        if (matrix is null || product.Re.Shape != Shape.Scalar || !p.Conjugate.IsSameAs(q))
            return ValueOf(product);
        var stacked = Builder.NewLocal("parts", Shape.Vector, isCells: true);
        Builder.Emit(new NewCells(stacked, Codes.Zero, null));
        Builder.Emit(new Append(stacked, q.Re));
        Builder.Emit(new Append(stacked, q.Imaginary));
        var real = Order.ReadingMemory(
            Codes.Call("bcx.AsReal", matrix.Code, Codes.Literal(Spelling.Quoted(matrix.Origin.Text))));
        Expr[] form =
            [Builder.Keep(new LocalRef(stacked, q.Re.Origin), "parts"), new Data(real, Shape.Matrix, matrix.Origin)];
        return ValueOf(product with { Re = new Apply(Atom.QuadForm, [.. form], Shape.Scalar, origin) });
    }

    /// <summary>The entries of a complex vector.</summary>
    public Sequence Entries(Group vector, SyntaxNode at)
    {
        var parts = vector.Parts.Select(part => new Real(Shared(Operands.AsExpr(part, at)))).ToList();
        return Sequences.Counted(
            new(Arrays.Size(parts[0], 0), i => new Group([.. parts.Select(part => EntryOf(part, i.Code))])));
    }

    /// <summary>The rows that make both parts equal.</summary>
    public Constrain[] Equalities(Value left, Value right, IOperation at)
    {
        var x = Of(left, at);
        var y = Of(right, at);
        var zero = new Constant(0, OriginOf(at));
        return
        [
            new(x.Re, Relation.Equal, y.Re, OriginOf(at)),
            new(x.Im ?? zero, Relation.Equal, y.Im ?? zero, OriginOf(at)),
        ];
    }

    /// <summary>A real operand is read before C# widens it, so that its imaginary part is known to be zero.</summary>
    public IOperation Narrowed(IOperation operand) =>
        operand is IConversionOperation { IsImplicit: true } conversion && IsWidening(conversion)
            ? conversion.Operand
            : operand;

    private bool IsWidening(IConversionOperation conversion) =>
        TypeOf(conversion).IsComplexNumber()
        && TypeOf(conversion.Operand) is { SpecialType: >= SpecialType.System_SByte and <= SpecialType.System_Double };

    private Value Apply(IOperation operation, List<IOperation> operands, Func<Value[], Value> apply) =>
        Operands.Operate(operation, operands.ConvertAll(Narrowed), apply);

    private Real Property(ComplexValue z, IPropertyReferenceOperation property) => New(property.Property.Name switch
    {
        "Real" => z.Re,
        "Imaginary" => z.Imaginary,
        "Magnitude" => z.Norm(OriginOf(property)),
        _ => throw Refusal.Of(
            Catalogue.Untranslatable,
            property,
            "has no curvature that a proof could use; limit a phase by a linear bound, as in z.Imaginary <= z.Real"),
    });

    private Expr Shared(Expr part) =>
        part is Negation negation ? ComplexValue.Negated(Shared(negation.Operand))
        : Tree.Whole(part) is VariableRef or LocalRef or Data or Constant ? part
        : Builder.Keep(part, "part");

    private IReadOnlyList<Value> Collect(Sequence items, IOperation at)
    {
        var re = Arrays.Zeros([Codes.Zero], at.Syntax);
        var im = Arrays.Zeros([Codes.Zero], at.Syntax);
        items.Each("entry", item =>
        {
            var z = Of(item, at);
            Builder.Emit(new Append(re.Cells!, z.Re));
            Builder.Emit(new Append(im.Cells!, z.Imaginary));
        });
        return [re, im];
    }
}
