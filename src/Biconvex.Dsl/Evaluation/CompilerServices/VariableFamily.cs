using System.Collections;
using System.ComponentModel;
using System.Numerics;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// The members of one declared variable: those of a collection, and one for each part that has it. Generated code finds
/// a member's slots by the object that holds its entries. An object that is no part of the model gives constants.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class VariableFamily
{
    private readonly Binder _binder;
    private readonly VariableInfo _declared;

    /// <summary>By a member itself, or for a scalar by its owner.</summary>
    private readonly Dictionary<object, View> _slots = new(ReferenceEqualityComparer.Instance);

    /// <summary>For each dictionary of numbers, its slots in its own order, and once it is read by its keys.</summary>
    private readonly Dictionary<object, object> _dictionaries = new(ReferenceEqualityComparer.Instance);

    /// <summary>The runs of equally long members that lie side by side, in the order of their slots.</summary>
    private readonly SortedList<int, (int Count, int Length)> _runs = [];

    private bool _isComplex;
    private int _lastRun = -1;

    internal VariableFamily(Binder binder, VariableInfo declared)
    {
        _binder = binder;
        _declared = declared with { Family = this };
    }

    /// <summary>Whether the proof took a sign from a constraint that each part has.</summary>
    public bool ReliesOnConstraints { get; set; }

    /// <summary>Adds what one owner holds: a member, or a collection of them.</summary>
    public void Add(string name, object? value)
    {
        if (VariableStorage.Of(value, name) is { } storage)
        {
            _slots[value!] = InRun(Add(name, storage, storage.Source?.Storage ?? value), storage);
            return;
        }
        List<int> numbers = [];
        foreach (var (path, key, member) in MemberNames.Of(name, value!)!)
        {
            if (member is double number && value is IDictionary dictionary)
                numbers.Add(Add(path, VariableStorage.OfScalar(number, entry => dictionary[key] = entry), null).Offset);
            else
                Add(path, member);
        }
        if (numbers.Count > 0 && !_dictionaries.TryAdd(value!, numbers))
            throw new BindFault($"{name} is a dictionary that another variable has too; give each its own");
    }

    /// <summary>Adds the number that one owner holds.</summary>
    public void Add(string name, object owner, double value, Action<double> write) =>
        _slots[owner] = Add(name, VariableStorage.OfScalar(value, write), null);

    /// <summary>Adds the complex number that one owner holds.</summary>
    public void AddComplex(string name, object owner, Complex value, Action<Complex> write) =>
        _slots[owner] = Add(name, VariableStorage.OfScalar(value, write), null);

    /// <summary>The slots of a member that is an array, a list, a vector or a matrix.</summary>
    public View Slots(object member) => member is not null && _slots.TryGetValue(member, out var slots)
        ? slots
        : Constant(member!, VariableStorage.Of(member, _declared.Name)!);

    /// <summary>The slot of an owner's number.</summary>
    public int Slot(object owner, double value) =>
        (_slots.TryGetValue(owner, out var slot) ? slot : Constant(owner, VariableStorage.OfScalar(value, Ignore)))
        .Offset;

    /// <summary>The two slots of an owner's complex number.</summary>
    public View ComplexSlots(object owner, Complex value) =>
        _slots.TryGetValue(owner, out var slots) ? slots : Constant(owner, VariableStorage.OfScalar(value, Ignore));

    /// <summary>The slot of a number in a dictionary.</summary>
    public int SlotAt<TKey>(Dictionary<TKey, double> dictionary, TKey key)
        where TKey : notnull
    {
        ArgumentNullException.ThrowIfNull(dictionary);
        var known = _dictionaries.GetValueOrDefault(dictionary);
        if (known is not Dictionary<TKey, int> slots)
        {
            var inOrder = known as List<int>
                ?? [.. dictionary.Values.Select(value => Slot(new(), value))];
            _dictionaries[dictionary] = slots = dictionary.Keys.Zip(inOrder).ToDictionary(dictionary.Comparer);
        }
        return slots.TryGetValue(key, out var slot) ? slot : throw new BindFault($"{_declared.Name} has no key {key}");
    }

    /// <summary>What names the matrix of which a vector is a row: that of the members in its run.</summary>
    public int GroupOf(View vector) =>
        vector.Count == 0 ? -1 : vector.Offset - RowOf(vector) * RunAt(vector.Offset).Length;

    /// <summary>Which row of that matrix it is.</summary>
    public int RowOf(View vector) =>
        vector.Count > 0 && RunAt(vector.Offset) is var (first, _, length) ? (vector.Offset - first) / length : 0;

    /// <summary>That matrix. Of complex members it holds one of the two parts.</summary>
    public View Group(int group) => group >= 0 && RunAt(group) is var (_, count, length)
        ? new(group, count, _isComplex ? length / 2 : length, length, 1)
        : new(0, 1, 0, 0, 1);

    private static void Ignore<T>(T value) { }

    private static ReadOnlySpan<double> EntriesOf(VariableStorage storage, string name) =>
        storage.Copy ?? Binder.EntriesOf(storage.Source!.Value, name);

    private (int First, int Count, int Length) RunAt(int slot)
    {
        var low = 0;
        var high = _runs.Count - 1;
        while (low < high)
        {
            var middle = (low + high + 1) / 2;
            (low, high) = _runs.GetKeyAtIndex(middle) <= slot ? (middle, high) : (low, middle - 1);
        }
        var (count, length) = _runs.GetValueAtIndex(low);
        return (_runs.GetKeyAtIndex(low), count, length);
    }

    /// <summary>
    /// A run of constants never grows, since a term may have its matrix already. No run has both free and held members.
    /// </summary>
    private View InRun(View slots, VariableStorage storage)
    {
        _isComplex = storage.IsComplex;
        if (storage.Dimensions is not [> 0])
            return slots;
        var isNext = _runs.TryGetValue(_lastRun, out var run) && !_binder.HasBoundVariables
            && slots.Offset != _binder.VariableCount
            && run.Length == slots.Count
            && slots.Offset == _lastRun + run.Count * run.Length;
        _runs[_lastRun = isNext ? _lastRun : slots.Offset] = (isNext ? run.Count + 1 : 1, slots.Count);
        return slots;
    }

    private VariableInfo Describe(string name, VariableStorage storage) => _declared with
    {
        Name = name,
        Slots = storage.Layout,
        Source = storage.Source,
        Write = storage.Write,
        Dimensions = storage.Dimensions,
        IsComplex = storage.IsComplex,
    };

    private View Add(string name, VariableStorage storage, object? identity) =>
        _binder.Add(Describe(name, storage), EntriesOf(storage, name), identity);

    private View Constant(object key, VariableStorage storage)
    {
        var name = _declared.Name;
        if (ReliesOnConstraints)
            throw new BindFault(
                $"{name} is read from an object that is no part, whose sign nothing checks; give it a Lower or Upper");
        _binder.Distinct(storage.Source?.Storage ?? key, name);
        return _slots[key] = InRun(_binder.AddConstant(Describe(name, storage), EntriesOf(storage, name)), storage);
    }
}
