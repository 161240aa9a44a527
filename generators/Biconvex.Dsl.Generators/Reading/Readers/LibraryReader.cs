using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads calls whose meaning is known without source: <c>Math</c>, the atoms and lists.</summary>
internal sealed class LibraryReader(MemberReader member) : Reader(member)
{
    public Value LibraryCall(IInvocationOperation call)
    {
        if (call.Arguments.Any(argument => argument.Parameter?.RefKind != RefKind.None))
            return DataCode.Around(call);
        if (new BlockMatrixReader(Member).WrittenOut(call) is { } blocks)
            return blocks;
        IOperation[] receiver = call.Instance is null ? [] : [call.Instance];
        List<IOperation> operands =
            [.. receiver, .. call.Arguments.Select(argument => Complex.Narrowed(argument.Value))];
        var method = call.TargetMethod;
        var isProduct = method.Name is "Dot" or "DotProduct" or "PointwiseMultiply"
            && TraitsOf(call).HasAny(Traits.RunsUnknownCode);
        var read = isProduct
            ? Operands.Factors(operands)
            : Operands.Read(operands, method.ContainingType.IsList() ? Expressions.Pending : Expressions.Evaluate);
        return Operands.Operate(call, operands, read, values =>
        {
            var arguments = ByPosition(call.Arguments, values, receiver.Length);
            return Library(new(method, receiver.Length == 0 ? null : values[0], arguments, call));
        });
    }

    public Value Library(Call call) =>
        (ComplexCallReader.Reads(call.Method) ? ComplexCalls.Read(call)
            : IsMath(call.Method) ? MathCall(call)
            : IsAtom(call.Method) ? AtomCall(call)
            : call.Method.IsMathNet() ? MathNet.MathNetCall(call)
            : CollectionCall(call))
        ?? throw Misapplied(call.Method, call.At.Syntax);

    public Expr Operand(Call call, int index) => Operands.AsExpr(call[index], call.SourceOf(index));

    public static Code Index(Call call, int index) => OperandReader.Steering(call[index], call.SourceOf(index)).Code;

    /// <summary>An index or a size that is used more than once.</summary>
    public Code Pinned(Call call, int index, string hint) =>
        ((DataValue)Locals.Pin(OperandReader.Steering(call[index], call.SourceOf(index)), hint)).Code;

    /// <summary>The sizes that a builder of Math.NET is given first.</summary>
    public Code[] Sizes(Call call, int rank) => [.. Enumerable.Range(1, rank).Select(k => Pinned(call, k, "size"))];

    /// <summary>The atom applied to all the operands of the call.</summary>
    public Real Applied(Atom atom, Call call) =>
        Applied(atom, call, [.. Enumerable.Range(0, call.Count).Select(index => Operand(call, index))]);

    public Real Applied(Atom atom, Call call, params Expr[] operands) =>
        New(new Apply(atom, [.. operands], call.Method.ReturnType.Shape()!.Value, OriginOf(call.At)));

    private Real? MathCall(Call call) =>
        !call.Method.ReturnType.IsDouble() ? null : (call.Method.Name, call.Count) switch
        {
            ("Abs", 1) => Applied(Atom.Abs, call),
            ("Exp", 1) => Applied(Atom.Exp, call),
            ("Log", 1) => Applied(Atom.Log, call),
            ("Sqrt", 1) => Applied(Atom.Sqrt, call),
            ("Cbrt", 1) => CubeRoot(call),
            ("Max", 2) => Applied(Atom.Max, call),
            ("Min", 2) => Applied(Atom.Min, call),
            ("Pow", 2) => Power(call),
            ("Hypot", 2) => Applied(new HypotAtom(), call),
            ("FusedMultiplyAdd", 3) => New(Sum(
                OriginOf(call.At), Entrywise(OriginOf(call.At), Operand(call, 0), Operand(call, 1)), Operand(call, 2))),
            ("Log10", 1) => Logarithm(call, new Constant(Math.Log(10), OriginOf(call.At))),
            ("Log2", 1) => Logarithm(call, new Constant(Math.Log(2), OriginOf(call.At))),
            ("Log", 2) when call[1] is DataValue radix => Logarithm(call, LogOf(radix)),
            _ => null,
        };

    /// <summary>The solver keeps its argument nonnegative, which only the proof shows to lose nothing.</summary>
    private Real CubeRoot(Call call) => Member.IsProved
        ? Applied(new CbrtAtom(), call)
        : throw Refusal.Of(
            Catalogue.Untranslatable,
            call.At,
            "needs the sign of its argument, which AssumeConvex leaves unproved; "
            + "write Math.Pow(x, 1.0 / 3) for x >= 0, or -Math.Pow(-x, 1.0 / 3) for x <= 0");

    private Real Logarithm(Call call, Expr ofRadix) =>
        New(new Quotient(Applied(Atom.Log, call, Operand(call, 0)).Expr, ofRadix, Shape.Scalar, OriginOf(call.At)));

    private static Expr LogOf(DataValue data)
    {
        if (data.Known is Constant { Value: > 0 } constant)
            return new Constant(Math.Log(constant.Value), constant.Origin);
        return new Data(
            Codes.Call("global::System.Math.Log", data.Code),
            Shape.Scalar,
            data.Origin with { Text = $"Math.Log({data.Origin.Text})" });
    }

    public Real Power(Call call) => (call[0], call[1]) switch
    {
        (_, DataValue { Known: Constant { Value: 2 } }) => Applied(Atom.Square, call, Operand(call, 0)),
        (_, DataValue { Known: Constant { Value: 1 } }) => Arithmetic.Copy(Operand(call, 0)),
        (_, DataValue exponent) when exponent.Type.IsDouble() => Applied(Atom.Pow, call),
        (DataValue radix, _) when radix.Type.IsDouble() =>
            Applied(Atom.Exp, call, Entrywise(OriginOf(call.At), Operand(call, 1), LogOf(radix))),
        _ =>
            throw Refusal.Of(
                Catalogue.Untranslatable, call.At, "needs its exponent or its base to be one number of data"),
    };

    private Real? AtomCall(Call call)
    {
        if (call.Method.ReturnType.IsBool())
            throw Steers(call.At);
        var atom = Atom.Named(call.Method.Name);
        if (atom is BlocksAtom)
            return new BlockMatrixReader(Member).Blocks(call);
        if (atom?.Parameter is { } parameter && call[1] is not DataValue)
            throw Refusal.Of(
                Catalogue.Untranslatable,
                call.SourceOf(1),
                $"depends on a variable, and the {parameter} of {atom.Name} must be data");
        return atom is null ? null : Applied(atom, call);
    }

    private Real Span(Real whole, Call call)
    {
        if (call.Count == 1)
            return whole;
        var type = call.Method.Parameters.Last().Type;
        var first = call.Count == 3 ? Pinned(call, 1, "start") : Index(call, 1);
        var range = type.Is("System", "Range") ? first
            : call.Count == 2 ? first with { Text = $"{first.Operand()}.." }
            : Codes.Join(first, "..", Codes.Plus(first, Index(call, 2)));
        return Arrays.Range(whole, new(range, null, Origin.None), call.At);
    }

    private Value? CollectionCall(Call call)
    {
        if (call.Method.Name is "AsSpan" or "Slice")
            return call[0] is Real whole ? Span(whole, call) : null;
        if (call.Method.Name is "Clone" or "ToArray")
        {
            return call[0] switch
            {
                Real or Sequence { StoredVector: not null } => Arithmetic.Copy(Operand(call, 0)),
                Sequence { VectorList: { } list } =>
                    VectorLists.AsSequence(list with { Table = VectorLists.NewTable(list.Table) }, call.At),
                var other => other as Sequence,
            };
        }
        if (call.Method.Name == "Add" && TypeOf(call.SourceOf(0)).IsVectorList())
        {
            VectorLists.Put(VectorLists.VectorListOf(call[0], call.SourceOf(0)), null, call[1], call.At.Syntax);
            return Nothing;
        }
        var cells = Assignments.Mutable(call[0], call.SourceOf(0));
        Arrays.Extend(cells, call[1], call.SourceOf(1));
        Order.Record(new(EffectOrder.AllCells));
        return Nothing;
    }
}

/// <summary>A call of a library, with its arguments by position.</summary>
internal sealed record Call(IMethodSymbol Method, Value? Receiver, IReadOnlyList<Value> Arguments, IOperation At)
{
    /// <summary>The receiver, if any, and then the arguments.</summary>
    public Value this[int index] => Receiver is null ? Arguments[index] : index == 0 ? Receiver : Arguments[index - 1];

    public int Count => Arguments.Count + (Receiver is null ? 0 : 1);

    public IOperation SourceOf(int index) => At is not IInvocationOperation call ? At
        : index == 0 && Receiver is not null ? call.Instance!
        : call.Arguments.FirstOrDefault(
            argument => argument.Parameter?.Ordinal == index - (Receiver is null ? 0 : 1))?.Value ?? At;
}
