using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads library calls on complex values. One that is linear or bilinear is read as its real twin, on the parts.
/// </summary>
internal sealed class ComplexCallReader(MemberReader member) : Reader(member)
{
    private const string Conjugate = "Conjugate";

    private static readonly HashSet<string> Linear =
    [
        "Transpose", "Row", "Column", "Diagonal", "SubVector", "SubMatrix", "ToColumnMatrix", "ToRowMatrix", "At",
        "Clone", "Sum", "Trace", "RowSums", "ColumnSums", "Append", "Stack", "DiagonalStack", "LowerTriangle",
        "UpperTriangle", "DenseOfVector", "DenseOfMatrix", "DenseOfArray", "DenseOfEnumerable", "DenseOfDiagonalVector",
        "DenseOfDiagonalArray", "DiagonalOfDiagonalVector", "DiagonalOfDiagonalArray",
    ];

    private static readonly HashSet<string> Bilinear =
    [
        "LeftMultiply", "PointwiseMultiply", "OuterProduct", "KroneckerProduct", "TransposeThisAndMultiply",
        "TransposeAndMultiply",
    ];

    /// <summary>Whether a method of a library takes or gives what is complex.</summary>
    public static bool Reads(IMethodSymbol method) =>
        method.Parameters.Select(parameter => parameter.Type).Append(method.ReturnType).Append(method.ContainingType)
            .Any(type => type.ComplexShape() is not null);

    /// <summary>Null if it cannot be translated.</summary>
    public Value? Read(Call call) =>
        Combined(call) ?? Measured(call) ?? Built(call) ?? (Value?)Enumerated(call) ?? OfParts(call);

    /// <summary>
    /// The same method of a real vector, matrix or builder, or one of another name with its parameters.
    /// </summary>
    private IMethodSymbol? Twin(IMethodSymbol method, string name)
    {
        while (method.OverriddenMethod is { } overridden)
            method = overridden;
        static IEnumerable<string> Signature(IMethodSymbol method) =>
            method.OriginalDefinition.Parameters.Select(parameter => parameter.Type.Qualified());
        return method.ContainingType.Arity != 1
            ? null
            : method.ContainingType.OriginalDefinition
                .Construct(Scope.Compilation.GetSpecialType(SpecialType.System_Double))
                .GetMembers(name)
                .OfType<IMethodSymbol>()
                .FirstOrDefault(twin => Signature(twin).SequenceEqual(Signature(method)));
    }

    private ComplexValue Operand(Call call, int index) => Complex.Of(call[index], call.SourceOf(index));

    private Value? Combined(Call call) => (call.Method.Name, call.Count) switch
    {
        ("Add" or "Subtract" or "Divide", 2) when !call.Method.ReturnsVoid => Complex.Combine(
            (BinaryOperatorKind)Enum.Parse(typeof(BinaryOperatorKind), call.Method.Name), call[0], call[1], call.At),
        ("Multiply" or "DotProduct", 2) => Complex.Combine(BinaryOperatorKind.Multiply, call[0], call[1], call.At),
        ("ConjugateDotProduct", 2) =>
            Complex.Multiply((Nothing, Operand(call, 0).Conjugate), (call[1], Operand(call, 1)), OriginOf(call.At)),
        ("Negate", 1) => Complex.ValueOf(Operand(call, 0).Map(ComplexValue.Negated)),
        (Conjugate, 1) => Complex.ValueOf(Operand(call, 0).Conjugate),
        ("ToComplex" or "ToArray" or "Clone", 1) when call.Method.ReturnType.ComplexShape() is not null =>
            Complex.ValueOf(Operand(call, 0)),
        ("Real", 1) => Arithmetic.Copy(Operand(call, 0).Re),
        ("Imaginary", 1) => Arithmetic.Copy(Operand(call, 0).Imaginary),
        ("Convolve", 2) => Complex.ValueOf(Operand(call, 0).Times(
            Operand(call, 1),
            (v, w) => new Apply(new ConvolveAtom(), [v, w], Shape.Vector, OriginOf(call.At)),
            OriginOf(call.At))),
        ("FromPolarCoordinates", 2) when call[1] is DataValue phase => Complex.Combine(
            BinaryOperatorKind.Multiply,
            call[0],
            new DataValue(
                Codes.Call("global::System.Numerics.Complex.FromPolarCoordinates", Number(1), phase.Code),
                call.Method.ReturnType,
                OriginOf(call.At)),
            call.At),
        _ => null,
    };

    private Value? Measured(Call call)
    {
        var origin = OriginOf(call.At);
        var isVector = call.Method.ContainingType.ComplexShape() == Shape.Vector;
        return call.Count != 1 ? null : call.Method.Name switch
        {
            "SumSquares" or "MagnitudeSquared" => New(Operand(call, 0).SumSquares(origin)),
            "Abs" when call.Method.ReturnType.IsDouble() => New(Operand(call, 0).Norm(origin)),
            "Norm2" or "FrobeniusNorm" => New(Operand(call, 0).Norm(origin)),
            "L2Norm" when isVector => New(Operand(call, 0).Norm(origin)),
            "SumAbs" or "SumMagnitudes" => Libraries.Applied(Atom.Sum, call, Magnitudes(call).Re),
            "L1Norm" when isVector => Libraries.Applied(Atom.Sum, call, Magnitudes(call).Re),
            "InfinityNorm" when isVector => Libraries.Applied(Atom.MaxEntry, call, Magnitudes(call).Re),
            "PointwiseAbs" => Complex.ValueOf(Magnitudes(call)),
            _ => null,
        };
    }

    private ComplexValue Magnitudes(Call call) =>
        Mapped(call, (_, z) => New(Complex.Of(z, call.At).Norm(OriginOf(call.At)))) with { Im = null };

    /// <summary>What a function of the user's makes, entry by entry.</summary>
    private Value? Built(Call call)
    {
        var shape = call.Method.ReturnType.ComplexShape();
        var function = call[call.Count - 1];
        if (call is { Method.Name: "Map" or "MapIndexed", Count: 3, Receiver: not null })
        {
            var mapped = Mapped(
                call, (at, z) => Calls.Invoke(call[1], [.. call.Method.Name == "Map" ? [] : at, z], call.At.Syntax));
            return shape is null ? New(mapped.Re) : Complex.ValueOf(mapped);
        }
        if (call.Method.Name != "Dense" || function is not Function || shape is null)
            return null;
        return Complex.ValueOf(
            Filled(Libraries.Sizes(call, (int)shape), at => Calls.Invoke(function, at, call.At.Syntax), call.At));
    }

    private ComplexValue Mapped(Call call, Func<DataValue[], Value, Value> map)
    {
        var z = Operand(call, 0);
        List<Real> parts =
            [.. new[] { z.Re, z.Im }.OfType<Expr>().Select(part => (Real)Locals.Pin(new Real(part), "source"))];
        Value Entry(DataValue[] at) =>
            parts.ConvertAll(part => EntryOf(part, at[0].Code, at.ElementAtOrDefault(1)?.Code)) is var entries
            && entries is [var real] ? real : new Group(entries);
        Code[] sizes = [.. Enumerable.Range(0, (int)z.Re.Shape).Select(dimension => Arrays.Size(parts[0], dimension))];
        return Filled(sizes, at => map(at, Entry(at)), call.At);
    }

    private ComplexValue Filled(Code[] sizes, Func<DataValue[], Value> entry, IOperation at)
    {
        var imaginary = Arrays.Zeros(sizes, at.Syntax);
        Real Both(DataValue[] place)
        {
            var z = Complex.Of(entry(place), at);
            if (z.Im is not null)
                Builder.Emit(
                    new Store(imaginary.Cells!, place[0].Code, place.ElementAtOrDefault(1)?.Code, z.Im, OriginOf(at)));
            return new(z.Re);
        }
        return new(MathNet.Filled(sizes, Both, at).Expr, imaginary.Expr);
    }

    private Sequence? Enumerated(Call call)
    {
        if (call is not { Count: 1, Method.Name: "Enumerate" or "EnumerateRows" or "EnumerateColumns" })
            return null;
        var z = Operand(call, 0);
        var twin = Twin(call.Method, call.Method.Name)!;
        Sequence Of(Expr part) => (Sequence)Libraries.Library(new(twin, new Real(part), [], call.At));
        return Sequences.Zipped(Of(z.Re), Of(z.Imaginary), (re, im) => new Group([re, im]), call.At);
    }

    private Group? OfParts(Call call)
    {
        var isConjugate = call.Method.Name.StartsWith(Conjugate, StringComparison.Ordinal);
        var name = call.Method.Name.Substring(isConjugate ? Conjugate.Length : 0);
        if (call.Method.ReturnsVoid || Twin(call.Method, name) is not { } twin)
            return null;
        Expr OnReals(params Value[] operands) => Operands.AsExpr(
            Libraries.Library(twin.IsStatic
                ? new(twin, null, operands, call.At)
                : new(twin, operands[0], [.. operands.Skip(1)], call.At)),
            call.At);

        if (Bilinear.Contains(name) && call.Count == 2)
        {
            var x = Operand(call, 0);
            var y = Operand(call, 1);
            (x, y) = !isConjugate ? (x, y) : name == "TransposeAndMultiply" ? (x, y.Conjugate) : (x.Conjugate, y);
            return Complex.ValueOf(x.Times(y, (a, b) => OnReals(new Real(a), new Real(b)), OriginOf(call.At)));
        }
        if (!Linear.Contains(name))
            return null;
        var complex = Enumerable.Range(0, call.Count)
            .Select(index =>
                call[index] is DataValue data && data.Type.ComplexShape() is null ? null : Operand(call, index))
            .ToList();
        Expr Part(Func<ComplexValue, Expr> of) =>
            OnReals([.. complex.Select((z, index) => z is null ? call[index] : new Real(of(z)))]);
        var result = new ComplexValue(Part(z => z.Re), Part(z => z.Imaginary));
        return Complex.ValueOf(isConjugate ? result.Conjugate : result);
    }
}
