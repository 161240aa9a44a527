using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// Comparisons and lists of vectors cannot be kept in the IR, so their code is read where they are used.
// That is refused if what it reads changes meanwhile, or if it has an effect and is not used just once, at once.
internal sealed partial class Lowering
{
    /// <summary>Stands for the objects in locals that may have another name.</summary>
    private const string AliasedMemory = "[aliased memory]";

    /// <summary>Postponed code that has been read inside a body that is still open, and so may run again.</summary>
    private readonly List<Postponed> _resumed = [];

    /// <summary>Postponed code with an effect, which has yet to be read.</summary>
    private readonly List<Postponed> _owed = [];

    /// <summary>The code that has been postponed since the last statement, in order.</summary>
    private readonly List<Postponed> _queue = [];

    /// <summary>Code that is read later than it stands, and the place where it stands.</summary>
    private sealed class Postponed(SyntaxNode at, HashSet<string> reads, Progress place)
    {
        public SyntaxNode At => at;

        public HashSet<string> Reads => reads;

        public Progress Place { get; set; } = place;
    }

    /// <summary>
    /// How far the reading has come: the body and its depth, and the counts of its statements and of all writes.
    /// </summary>
    private sealed record Progress(List<Statement> Body, int Depth, int Statements, int Writes);

    private Progress Here => new(_body, _bodies, _body.Count, _writes.Count);

    /// <summary>Reads postponed code, here, by the function that it is given.</summary>
    private delegate Value Resume(Func<Value> read);

    private Resume Postpone(IOperation code, SyntaxNode at) =>
        Postpone(NamesRead(code), TraitsOf(code).HasAny(Traits.HasEffect), at);

    private Resume Postpone(Callee callee) =>
        In(callee.Caller, () => Postpone(callee.Body.Parent ?? callee.Body, callee.At));

    private Resume Postpone(HashSet<string> reads, bool hasEffect, SyntaxNode at)
    {
        var postponed = new Postponed(at, reads, Here);
        if (_queue.Count > 0 && _queue[0].Place != Here)
            _queue.Clear();
        _queue.Add(postponed);
        if (hasEffect)
            _owed.Add(postponed);
        return read =>
        {
            var isAtOnce = postponed.Place == Here;
            if (hasEffect && !(isAtOnce && _owed.Remove(postponed)))
                throw Displaced(at);
            if (isAtOnce)
                return ReadInTurn(postponed, read);
            if (_writes.Skip(postponed.Place.Writes).Any(write => Disturbs(write, postponed)))
                throw Overtaken(at);
            if (_bodies > postponed.Place.Depth)
                _resumed.Add(postponed);
            return OutOfTurn(read);
        };
    }

    /// <summary>Code that was postponed just after this, as the next item of a list is, comes next in C# too.</summary>
    private Value ReadInTurn(Postponed postponed, Func<Value> read)
    {
        var turn = _queue.IndexOf(postponed);
        List<Postponed> next = turn < 0 ? [] : [.. _queue.Skip(turn + 1)];
        _queue.Clear();
        var value = read();
        next.ForEach(later => later.Place = Here);
        _queue.Clear();
        _queue.AddRange(next);
        return value;
    }

    private static Claim Later(Resume resume, Claim claim) =>
        new(() => resume(() => Done(claim.State)), () => resume(claim.Decide));

    private static Sequence Later(Resume resume, Sequence items) => new(
        (hint, consume) => resume(() => Done(() => items.Each(hint, consume))),
        items.Index is { } index ? index with { At = i => resume(() => index.At(i)) } : null);

    private static DataValue Done(Action write)
    {
        write();
        return Nothing;
    }

    /// <summary>The names, declared before the code, whose change would change its value.</summary>
    private HashSet<string> NamesRead(IOperation code)
    {
        var lifetime = _model.Lifetime(code);
        HashSet<string> names = TraitsOf(code).HasAny(Traits.ReadsMemory) ? [Memory] : [];
        HashSet<ISymbol> seen = new(_model.EffectsOf(code).Read, SymbolEqualityComparer.Default);
        Stack<ISymbol> pending = new(seen);
        while (pending.Count > 0)
        {
            var symbol = pending.Pop();
            if (_frame.Find(symbol) is not { } slot || TraitScan.IsDeclaredIn(code, symbol))
                continue;
            var definition = lifetime.OnlyValueOf(symbol);
            names.UnionWith(NamesIn(Current(slot)));
            if (slot.Value is DataValue { Code.Reads.Count: > 0 } && MayBeAliased(slot.Type, definition))
                names.Add(AliasedMemory);
            if (slot.Type.IsLazy() && definition is not null)
                _model.EffectsOf(definition).Read.Where(seen.Add).ToList().ForEach(pending.Push);
        }
        return names;
    }

    private static bool MayBeAliased(ITypeSymbol? type, IOperation? definition)
    {
        var holdsOnlyValues = type.Storage() is not null || type.Element() is { } item && KnownCalls.IsImmutable(item);
        return type is not null && !KnownCalls.IsImmutable(type) && !(holdsOnlyValues && TraitScan.IsNew(definition));
    }

    private static bool Disturbs(Mutation write, Postponed postponed) =>
        write.IsCertain && postponed.Reads.Contains(write.Name);

    /// <summary>A sequence whose items LINQ may skip, or fetch in any order, must have no effect.</summary>
    private Sequence Unordered(IOperation source) =>
        Unconverted(source).Type.IsLazy() && TraitsOf(source).HasAny(Traits.MakesStatefulClosure)
            ? throw Displaced(source.Syntax)
            : SequenceOf(source);

    private static RefusalException Displaced(SyntaxNode code) => Refusal.Of(
        Catalogue.Order,
        code,
        "has a side effect, and the generated code could not run it just when and as often as C# does; "
        + "compute its data first, in statements of their own");

    private static RefusalException Overtaken(SyntaxNode code) => Refusal.Of(
        Catalogue.Order,
        code,
        "is computed where its value is used, and what it reads may have changed by then; "
        + "use it before that change, or keep what it reads in locals that do not change");
}
