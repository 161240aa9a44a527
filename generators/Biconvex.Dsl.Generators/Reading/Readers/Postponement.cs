using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Comparisons and lists of vectors cannot be kept in the IR, so their code is read where they are used. That is
/// refused if what it reads changes meanwhile, or if it has an effect and is not used just once, at once.
/// </summary>
internal sealed class Postponement(MemberReader member) : Reader(member)
{
    /// <summary>The code that has been postponed since the last statement, in order.</summary>
    private readonly List<Postponed> _queue = [];

    /// <summary>Postponed code that has been read inside a body that is still open, and so may run again.</summary>
    public List<Postponed> Resumed { get; } = [];

    /// <summary>Postponed code with an effect, which has yet to be read.</summary>
    public List<Postponed> Owed { get; } = [];

    private Progress Here => new(Builder.Body, Builder.OpenBodies, Builder.Body.Count, Order.Writes.Count);

    public void ForgetClosedBodies() => Resumed.RemoveAll(postponed => postponed.Place.Depth >= Builder.OpenBodies);

    public Resume Postpone(IOperation code, SyntaxNode at) =>
        Postpone(NamesRead(code), TraitsOf(code).HasAny(Traits.HasEffect), at);

    public Resume Postpone(Callee callee) =>
        Builder.In(callee.Caller, () => Postpone(callee.Body.Parent ?? callee.Body, callee.At));

    public Resume Postpone(HashSet<string> reads, bool hasEffect, SyntaxNode at)
    {
        var postponed = new Postponed(at, reads, Here);
        if (_queue.Count > 0 && _queue[0].Place != Here)
            _queue.Clear();
        _queue.Add(postponed);
        if (hasEffect)
            Owed.Add(postponed);
        return read =>
        {
            var isAtOnce = postponed.Place == Here;
            if (hasEffect && !(isAtOnce && Owed.Remove(postponed)))
                throw Displaced(at);
            if (isAtOnce)
                return ReadInTurn(postponed, read);
            if (Order.Writes.Skip(postponed.Place.Writes).Any(write => Disturbs(write, postponed)))
                throw Overtaken(at);
            if (Builder.OpenBodies > postponed.Place.Depth)
                Resumed.Add(postponed);
            return Order.OutOfTurn(read);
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

    public static Claim Later(Resume resume, Claim claim) =>
        new(() => resume(() => Done(claim.State)), () => resume(claim.Decide));

    public static Sequence Later(Resume resume, Sequence items) => new(
        (hint, consume) => resume(() => Done(() => items.Each(hint, consume))),
        items.Index is { } index ? index with { At = i => resume(() => index.At(i)) } : null);

    private static DataValue Done(Action write)
    {
        write();
        return Nothing;
    }

    /// <summary>The names, declared before the code, whose change would change its value.</summary>
    public HashSet<string> NamesRead(IOperation code)
    {
        var lifetime = Scope.Lifetime(code);
        HashSet<string> names = TraitsOf(code).HasAny(Traits.ReadsMemory) ? [EffectOrder.Memory] : [];
        names.UnionWith(Frame.Record is { } record ? NamesIn(record) : []);
        HashSet<ISymbol> seen = new(Scope.EffectsOf(code).Read, SymbolEqualityComparer.Default);
        Stack<ISymbol> pending = new(seen);
        while (pending.Count > 0)
        {
            var symbol = pending.Pop();
            if (Frame.Find(symbol) is not { } slot || TraitScan.IsDeclaredIn(code, symbol))
                continue;
            var definition = lifetime.OnlyValueOf(symbol);
            names.UnionWith(NamesIn(Current(slot)));
            if (slot.Value is DataValue { Code.Reads.Count: > 0 } && MayBeAliased(slot.Type, definition))
                names.Add(EffectOrder.AliasedMemory);
            if (slot.Type.IsLazy() && definition is not null)
                Scope.EffectsOf(definition).Read.Where(seen.Add).ToList().ForEach(pending.Push);
        }
        return names;
    }

    private static bool MayBeAliased(ITypeSymbol? type, IOperation? definition)
    {
        var holdsOnlyValues = type.Storage() is not null || type.Element() is { } item && KnownCalls.IsImmutable(item);
        return type is not null && !KnownCalls.IsImmutable(type)
            && !(holdsOnlyValues && NewObjects.OwnsStorage(definition));
    }

    public static bool Disturbs(Mutation write, Postponed postponed) =>
        write.IsCertain && postponed.Reads.Contains(write.Name);

    /// <summary>Code that is read later than it stands, and the place where it stands.</summary>
    public sealed class Postponed(SyntaxNode at, HashSet<string> reads, Progress place)
    {
        public SyntaxNode At => at;

        public HashSet<string> Reads => reads;

        public Progress Place { get; set; } = place;
    }

    /// <summary>
    /// How far the reading has come: the body and its depth, and the counts of its statements and of all writes.
    /// </summary>
    public sealed record Progress(List<Statement> Body, int Depth, int Statements, int Writes);
}

/// <summary>Reads postponed code, here, by the function that it is given.</summary>
internal delegate Value Resume(Func<Value> read);
