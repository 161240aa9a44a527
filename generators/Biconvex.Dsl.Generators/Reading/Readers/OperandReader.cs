using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads the operands of one operation in C#'s order, and turns their values into IR.</summary>
internal sealed class OperandReader(MemberReader member) : Reader(member)
{
    /// <summary>Parts of a product that are not read, because they repeat an earlier factor.</summary>
    public Dictionary<IOperation, Value> Repeats { get; } = [];

    /// <summary>
    /// Applies an operation to operands of which some may depend on a variable. If none does after all, it stays data.
    /// </summary>
    public Value Operate(IOperation operation, List<IOperation> operands, Func<Value[], Value> apply) =>
        Operate(operation, operands, Read(operands), apply);

    public Value Operate(IOperation operation, List<IOperation> operands, Value[] values, Func<Value[], Value> apply)
    {
        if (values.Any(value => value is not DataValue { IsModel: false }) || !HasSource(operation))
            return apply(values);
        Dictionary<SyntaxNode, Code> holes = [];
        for (var i = 0; i < values.Length; i++)
        {
            if (HasSource(operands[i]))
                holes[operands[i].Syntax] = ((DataValue)values[i]).Code;
        }
        return DataCode.Finish(operation, holes);
    }

    /// <summary>The arguments in the order of their parameters, unless that would move an effect.</summary>
    public IOperation[] InOrder(IReadOnlyList<IArgumentOperation> arguments)
    {
        var ordered = arguments.OrderBy(argument => argument.Parameter?.Ordinal).ToList();
        return !ordered.SequenceEqual(arguments)
            && ordered.Find(argument => TraitsOf(argument.Value).HasAny(Traits.HasEffect)) is { } moved
                ? throw Displaced(moved.Value.Syntax)
                : [.. ordered.Select(argument => argument.Value)];
    }

    /// <summary>Data that steers: a condition, an index or a size.</summary>
    public DataValue Steering(IOperation operation) => Steering(Expressions.Evaluate(operation), operation);

    public static DataValue Steering(Value value, IOperation at) => Decided(value) as DataValue ?? throw Steers(at);

    /// <summary>The value as IR.</summary>
    public Expr AsExpr(Value value, SyntaxNode at)
    {
        switch (Decided(value))
        {
            case Real real:
                return real.Expr;
            case DataValue { Known: { } known } data:
                return known is Constant ? known with { Origin = data.Origin } : known;
            case DataValue data:
                var origin = data.Origin == Origin.None ? Scope.Origins.Of(at) : data.Origin;
                var shape = data.Type.Shape() ?? (data.Type.Element() is null ? Shape.Scalar : Shape.Vector);
                return new Data(AsNumbers(data, at), shape, origin)
                {
                    Element = data.Element is var (code, entry) && code == data.Code ? entry : null,
                };
            case Sequence sequence:
                return Arrays.Collect(sequence, at).Expr;
            default:
                throw Unsupported(at);
        }
    }

    /// <summary>The data in one of the five types that the IR knows.</summary>
    private Code AsNumbers(DataValue data, SyntaxNode at) => data.Type switch
    {
        var type when type.IsDouble() => data.Code,
        var type when type.Storage() is not null => Order.ReadingMemory(data.Code),
        var type when type.IsSpan() => Order.ReadingMemory(Codes.Member(data.Code, "ToArray()")),
        var type when type.Element().IsDouble() => Enumerated(data),
        null or { SpecialType: >= SpecialType.System_Char and <= SpecialType.System_Double } =>
            Codes.Cast("double", data.Code),
        _ => throw Unsupported(at),
    };

    private Code Enumerated(DataValue items)
    {
        var array = Codes.Call("global::System.Linq.Enumerable.ToArray", items.Code);
        return Order.ReadingMemory(
            items.Type.IsLazy() ? DataCode.RunNow(new(array, null, items.Origin), items, "items").Code : array);
    }

    public Expr AsExpr(Value value, IOperation at) => AsExpr(value, at.Syntax);

    /// <summary>
    /// Reads operands from left to right. One that a later one changes, as in <c>X[i] + X[i++]</c>, is kept in a local
    /// first.
    /// </summary>
    public Value[] Read(IReadOnlyList<IOperation> operands, Func<IOperation, Value>? read = null)
    {
        var values = new Value[operands.Count];
        var marks = new (int Statements, int Writes)[operands.Count];
        for (var i = 0; i < operands.Count; i++)
        {
            values[i] = (read ?? Expressions.Evaluate)(operands[i]);
            marks[i] = (Builder.Body.Count, Order.Writes.Count);
        }
        HashSet<string> written = [];
        for (var i = operands.Count - 2; i >= 0; i--)
        {
            for (var write = marks[i].Writes; write < marks[i + 1].Writes; write++)
                written.Add(Order.Writes[write].Name);
            if (written.Count > 0 && (written.Contains(EffectOrder.AllCells) || written.Overlaps(NamesIn(values[i]))))
                Builder.Body.InsertRange(
                    marks[i].Statements, Builder.Capture(() => values[i] = Locals.Pin(values[i], "operand")));
        }
        return values;
    }

    /// <summary>
    /// <c>&amp;&amp;</c> or <c>||</c>. Statements that the right side needs run only if it is reached.
    /// </summary>
    public Code ShortCircuit(Code left, string sign, Func<Code> readRight)
    {
        var right = left;
        var statements = Builder.Capture(() => right = readRight());
        if (statements.Count == 0)
            return Codes.Join(left, sign, right);
        var holds = Locals.Pin(left, "holds", Builder.Bool);
        var decide = new DataStatement(Codes.Of($"{holds.Text} = {right.Text};", right), holds.Reads);
        Builder.Emit(new Branch(sign == "&&" ? holds : Codes.Not(holds), [.. statements, decide], []));
        return holds;
    }

    /// <summary>
    /// Reads the factors of a product. One that is written twice is read only once if that changes nothing, so that
    /// the proof sees <c>Miss(i) * Miss(i)</c> as a square. For unknown code, that is checked while solving.
    /// </summary>
    public Value[] Factors(IReadOnlyList<IOperation> factors)
    {
        var twins = Twins(factors);
        if (twins.Count == 0)
            return Read(factors);
        try
        {
            return Read(factors, factor => ReadFactor(factor, twins));
        }
        finally
        {
            Forget(twins.SelectMany(same => same));
        }
    }

    private Value ReadFactor(IOperation factor, ILookup<string, IOperation> twins)
    {
        List<IOperation> same = [.. twins[factor.Syntax.ToString()]];
        var obstacles = Member.IsProved ? Traits.HasEffect : Traits.HasEffect | Traits.RunsUnknownCode;
        if (same.Count > 1 && !Repeats.ContainsKey(factor) && Touches(factor) && !TraitsOf(factor).HasAny(obstacles))
            return ReadOnce(factor, same);
        var earlier = Order.Writes.Count;
        var value = Expressions.Evaluate(factor);
        List<string> written =
            [.. Order.Writes.Skip(earlier).Where(write => write.IsCertain).Select(write => write.Name)];
        if (written.Count > 0)
            Forget(twins.SelectMany(alike => alike).Where(twin => Postponement.NamesRead(twin).Overlaps(written)));
        return value;
    }

    private void Forget(IEnumerable<IOperation> twins)
    {
        foreach (var twin in twins)
            Repeats.Remove(twin);
    }

    private Value ReadOnce(IOperation factor, List<IOperation> same)
    {
        var statements = Builder.Body.Count;
        var expansions = Builder.Expansions;
        var value = VectorLists.Detached(Order.OutOfTurn(() => Expressions.Evaluate(factor)), factor.Syntax);
        if (value is not Real || Builder.Body.Count == statements && Builder.Expansions == expansions)
            return value;
        value = Locals.Pin(value, "factor");
        same.ForEach(twin => Repeats[twin] = value);
        return value;
    }

    /// <summary>
    /// The factors, and the operands of those such as <c>Math.Log(p)</c>, that may be written alike, by their text.
    /// </summary>
    private ILookup<string, IOperation> Twins(IReadOnlyList<IOperation> factors) => factors
        .Concat(factors.Where(factor => IsOnlyUnknown(TraitsOf(factor))).SelectMany(OperandsOf))
        .GroupBy(factor => factor.Syntax.Span.Length)
        .Where(group => group.Count() > 1)
        .SelectMany(group => group)
        .ToLookup(factor => factor.Syntax.ToString());

    private static IEnumerable<IOperation> OperandsOf(IOperation factor) => factor switch
    {
        IInvocationOperation call => call.Arguments.Select(argument => argument.Value).Where(HasSource),
        IBinaryOperation binary => new[] { binary.LeftOperand, binary.RightOperand }.Where(HasSource),
        _ => [],
    };
}
