using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Keeps the order of effects. Later stages may move, repeat or drop any expression of the IR, as long as no statement
/// writes a name that it reads. So code with an effect runs in a statement of its own, and all memory has one name.
/// </summary>
internal sealed class EffectOrder(MemberReader member) : Reader(member)
{
    /// <summary>
    /// Stands for all memory among the names that code reads and writes. No local can have this name.
    /// </summary>
    public const string Memory = "[memory]";

    /// <summary>Stands for the entries of all cells among the writes, since any may have another name.</summary>
    public const string AllCells = "[cells]";

    /// <summary>Stands for the objects in locals that may have another name.</summary>
    public const string AliasedMemory = "[aliased memory]";

    /// <summary>Whether the code being read runs more or less often than in C#.</summary>
    private bool _isOutOfTurn;

    /// <summary>Every write so far, in order.</summary>
    public List<Mutation> Writes { get; } = [];

    /// <summary>
    /// Whether a delegate or a query of unknown origin may be one of the member's own that has an effect.
    /// </summary>
    public bool HasStatefulClosure { get; set; }

    /// <summary>Whether pasted code changes the inside of a local.</summary>
    public bool ChangesData { get; set; }

    public void Change(Statement change)
    {
        Builder.Emit(change);
        Record(new(AllCells));
    }

    public void Wrote(Code target, List<string> writes)
    {
        foreach (var name in target.Reads)
        {
            writes.Add(name);
            Record(new(name));
        }
    }

    /// <summary>Unknown code may be a closure of this member that has an effect.</summary>
    public Traits Judged(Traits traits) =>
        HasStatefulClosure && traits.HasAny(Traits.RunsUnknownCode)
            ? traits | Traits.WritesMemory | Traits.WritesSharedMemory | Traits.MakesStatefulClosure
            : traits;

    /// <summary>Marks code as reading memory, which matters only in a member that may write it.</summary>
    public Code ReadingMemory(Code code) =>
        Builder.Memo.WritesMemory ? Codes.Of(code.Text, code, Codes.Name(Memory)) : code;

    public void Record(Mutation write)
    {
        if (Postponement.Resumed.Find(postponed => Postponement.Disturbs(write, postponed)) is { } disturbed)
            throw Overtaken(disturbed.At);
        Writes.Add(write);
    }

    /// <summary>
    /// Notes what code with these traits may do to memory, and gives the names that its statement writes.
    /// </summary>
    public string[] MemoryWrites(Traits traits)
    {
        if (!traits.HasAny(Traits.MayWriteMemory))
            return [];
        Builder.MustReadAgain |= !Builder.Memo.WritesMemory;
        Builder.Memo.WritesMemory = true;
        ChangesData |= traits.HasAny(Traits.WritesMemory);
        Record(new(Memory, IsCertain: traits.HasAny(Traits.WritesSharedMemory)));
        Record(new(AliasedMemory, IsCertain: traits.HasAny(Traits.WritesMemory)));
        return [Memory];
    }

    /// <summary>Keeps later stages from moving a reading of memory across this point, if such code runs here.</summary>
    public void Fence(Traits traits)
    {
        if (MemoryWrites(traits) is [_, ..] writes)
            Builder.Emit(new DataStatement(Codes.Literal(""), [.. writes]));
    }

    /// <summary>What calling or enumerating the data may do.</summary>
    public Traits TraitsOfRunning(DataValue data) =>
        !data.Type.IsLazy() && data.Type is not null ? Traits.None : data.Latent ?? Judged(Traits.Unknown);

    /// <summary>
    /// Unknown code that runs out of turn is run once more while solving, and must give the same result.
    /// </summary>
    public void CheckRepeatable(DataValue result, Code code, Traits traits)
    {
        var isComparable = result.Type.Storage() is not (null or VariableType.Array2D)
            || result.Type is { } type && KnownCalls.IsImmutable(type);
        if (!_isOutOfTurn || !isComparable || !IsOnlyUnknown(traits))
            return;
        var source = Spelling.Quoted(result.Origin.Text);
        var check = $"Bcx::Binder.Repeats({result.Code.Text}, {code.Text}, {source});";
        Builder.Emit(new DataStatement(Codes.Of(check, result.Code, code), []));
    }

    public T OutOfTurn<T>(Func<T> read)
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

    public void Update(Local target, Expr value)
    {
        Builder.Emit(new Assign(target, value));
        Record(new(target.Name));
    }
}

/// <summary>
/// A write to a name. It is not certain if unknown code runs, or a more exact name is written too.
/// </summary>
internal sealed record Mutation(string Name, bool IsCertain = true);
