using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// The order of effects. Later stages may move, repeat or drop any expression of the IR, as long as no statement writes
// a name that it reads. So code with an effect runs in a statement of its own, and all memory goes by one name.
internal sealed partial class Lowering
{
    /// <summary>
    /// Stands for all memory among the names that code reads and writes. No local can have this name.
    /// </summary>
    private const string Memory = "[memory]";

    /// <summary>Stands for the entries of all cells among the writes, since any may have another name.</summary>
    private const string AllCells = "[cells]";

    /// <summary>Every write so far, in order.</summary>
    private readonly List<Mutation> _writes = [];

    /// <summary>Parts of a product that are not read, because they repeat an earlier factor.</summary>
    private readonly Dictionary<IOperation, Value> _repeats = [];

    /// <summary>Whether the code being read runs more or less often than in C#.</summary>
    private bool _isOutOfTurn;

    /// <summary>
    /// Whether a delegate or a query of unknown origin may be one of the member's own that has an effect.
    /// </summary>
    private bool _hasStatefulClosure;

    /// <summary>
    /// A write to a name. It is not certain if unknown code runs, or a more exact name is written too.
    /// </summary>
    private sealed record Mutation(string Name, bool IsCertain = true);

    private Traits TraitsOf(IOperation operation) => Judged(_model.Purity.Of(operation));

    private Traits Judged(Traits traits) =>
        _hasStatefulClosure && traits.HasAny(Traits.RunsUnknownCode)
            ? traits | Traits.WritesMemory | Traits.WritesSharedMemory | Traits.MakesStatefulClosure
            : traits;

    /// <summary>Marks code as reading memory, which matters only in a member that may write it.</summary>
    private Code ReadingMemory(Code code) => _memo.WritesMemory ? Codes.Of(code.Text, code, Codes.Name(Memory)) : code;

    private void Record(Mutation write)
    {
        if (_resumed.Find(postponed => Disturbs(write, postponed)) is { } disturbed)
            throw Overtaken(disturbed.At);
        _writes.Add(write);
    }

    /// <summary>
    /// Notes what code with these traits may do to memory, and gives the names that its statement writes.
    /// </summary>
    private string[] MemoryWrites(Traits traits)
    {
        if (!traits.HasAny(Traits.MayWriteMemory))
            return [];
        _mustReadAgain |= !_memo.WritesMemory;
        _memo.WritesMemory = true;
        _changesData |= traits.HasAny(Traits.WritesMemory);
        Record(new(Memory, IsCertain: traits.HasAny(Traits.WritesSharedMemory)));
        Record(new(AliasedMemory, IsCertain: traits.HasAny(Traits.WritesMemory)));
        return [Memory];
    }

    /// <summary>Keeps later stages from moving a reading of memory across this point, if such code runs here.</summary>
    private void Fence(Traits traits)
    {
        if (MemoryWrites(traits) is [_, ..] writes)
            Emit(new DataStatement(Codes.Literal(""), [.. writes]));
    }

    /// <summary>What calling or enumerating the data may do.</summary>
    private Traits TraitsOfRunning(DataValue data) =>
        !data.Type.IsLazy() && data.Type is not null ? Traits.None : data.Latent ?? Judged(Traits.Unknown);

    /// <summary>Evaluates code here, once, that calls or enumerates the source.</summary>
    private DataValue RunNow(DataValue value, DataValue source, string hint)
    {
        var result = (DataValue)Pin(value with { Code = ReadingMemory(value.Code) }, hint);
        Fence(TraitsOfRunning(source));
        CheckRepeatable(result, value.Code, TraitsOfRunning(source));
        return result;
    }

    /// <summary>
    /// Unknown code that runs out of turn is run once more while solving, and must give the same result.
    /// </summary>
    private void CheckRepeatable(DataValue result, Code code, Traits traits)
    {
        var isComparable = result.Type.Storage() is not (null or VariableType.Array2D)
            || result.Type is { } type && KnownCalls.IsImmutable(type);
        if (!_isOutOfTurn || !isComparable || !IsOnlyUnknown(traits))
            return;
        var source = Spelling.Quoted(result.Origin.Text);
        var check = $"Bcx::Binder.Repeats({result.Code.Text}, {code.Text}, {source});";
        Emit(new DataStatement(Codes.Of(check, result.Code, code), []));
    }

    private T OutOfTurn<T>(Func<T> read)
    {
        var outer = _isOutOfTurn;
        _isOutOfTurn = true;
        try
        {
            return read();
        }
        finally
        {
            _isOutOfTurn = outer;
        }
    }

    /// <summary>
    /// Reads operands from left to right. One that a later one changes, as in <c>X[i] + X[i++]</c>, is kept in a local
    /// first.
    /// </summary>
    private Value[] Operands(IReadOnlyList<IOperation> operands, Func<IOperation, Value>? read = null)
    {
        var values = new Value[operands.Count];
        var marks = new (int Statements, int Writes)[operands.Count];
        for (var i = 0; i < operands.Count; i++)
        {
            values[i] = (read ?? Evaluate)(operands[i]);
            marks[i] = (_body.Count, _writes.Count);
        }
        HashSet<string> written = [];
        for (var i = operands.Count - 2; i >= 0; i--)
        {
            for (var write = marks[i].Writes; write < marks[i + 1].Writes; write++)
                written.Add(_writes[write].Name);
            if (written.Count > 0 && (written.Contains(AllCells) || written.Overlaps(NamesIn(values[i]))))
                _body.InsertRange(marks[i].Statements, Capture(() => values[i] = Pin(values[i], "operand")));
        }
        return values;
    }

    private static IEnumerable<string> NamesIn(Value value) => value switch
    {
        DataValue data => data.Code.Reads,
        Real real => Tree.Flatten([real.Expr]).Exists(part => part is LocalRef { Local.IsCells: true })
            ? Tree.Reads([real.Expr]).Append(AllCells)
            : Tree.Reads([real.Expr]),
        Group group => group.Parts.SelectMany(NamesIn),
        Sequence { Shelved: { } vector } => vector.Extent.Reads,
        _ => [],
    };

    /// <summary>
    /// <c>&amp;&amp;</c> or <c>||</c>. Statements that the right side needs run only if it is reached.
    /// </summary>
    private Code ShortCircuit(Code left, string sign, Func<Code> readRight)
    {
        var right = left;
        var statements = Capture(() => right = readRight());
        if (statements.Count == 0)
            return Codes.Join(left, sign, right);
        var holds = ((DataValue)Pin(new DataValue(left, Bool, Origin.None), "holds")).Code;
        var decide = new DataStatement(Codes.Of($"{holds.Text} = {right.Text};", right), holds.Reads);
        Emit(new Branch(sign == "&&" ? holds : Codes.Not(holds), [.. statements, decide], []));
        return holds;
    }

    /// <summary>
    /// Reads the factors of a product. One that is written twice is read only once if that changes nothing, so that
    /// the proof sees <c>Miss(i) * Miss(i)</c> as a square. For unknown code, that is checked while solving.
    /// </summary>
    private Value[] Factors(IReadOnlyList<IOperation> factors)
    {
        var twins = Twins(factors);
        if (twins.Count == 0)
            return Operands(factors);
        try
        {
            return Operands(factors, factor => ReadFactor(factor, twins));
        }
        finally
        {
            Forget(twins.SelectMany(same => same));
        }
    }

    private Value ReadFactor(IOperation factor, ILookup<string, IOperation> twins)
    {
        List<IOperation> same = [.. twins[factor.Syntax.ToString()]];
        var obstacles = _isProved ? Traits.HasEffect : Traits.HasEffect | Traits.RunsUnknownCode;
        if (same.Count > 1 && !_repeats.ContainsKey(factor) && Touches(factor) && !TraitsOf(factor).HasAny(obstacles))
            return ReadOnce(factor, same);
        var earlier = _writes.Count;
        var value = Evaluate(factor);
        List<string> written = [.. _writes.Skip(earlier).Where(write => write.IsCertain).Select(write => write.Name)];
        if (written.Count > 0)
            Forget(twins.SelectMany(alike => alike).Where(twin => NamesRead(twin).Overlaps(written)));
        return value;
    }

    private void Forget(IEnumerable<IOperation> twins)
    {
        foreach (var twin in twins)
            _repeats.Remove(twin);
    }

    private Value ReadOnce(IOperation factor, List<IOperation> same)
    {
        var statements = _body.Count;
        var expansions = _expansions;
        var value = Detached(OutOfTurn(() => Evaluate(factor)), factor.Syntax);
        if (value is not Real || _body.Count == statements && _expansions == expansions)
            return value;
        value = Pin(value, "factor");
        same.ForEach(twin => _repeats[twin] = value);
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

    private static bool IsOnlyUnknown(Traits traits) =>
        traits.HasAny(Traits.RunsUnknownCode) && !traits.HasAny(Traits.HasEffect);

    private static IEnumerable<IOperation> OperandsOf(IOperation factor) => factor switch
    {
        IInvocationOperation call => call.Arguments.Select(argument => argument.Value).Where(HasSource),
        IBinaryOperation binary => new[] { binary.LeftOperand, binary.RightOperand }.Where(HasSource),
        _ => [],
    };
}
