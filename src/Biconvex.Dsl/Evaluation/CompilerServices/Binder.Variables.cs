using Biconvex.Dsl.Evaluation;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Binder
{
    /// <summary>The name of the variable that each piece of storage belongs to.</summary>
    private readonly Dictionary<object, string> _owners = new(ReferenceEqualityComparer.Instance);

    private readonly List<(int Block, Extent Slots)> _blockSlots = [];
    private readonly List<string> _families = [];
    private HeldNames? _heldNames;

    /// <summary>Those that may move, with each member of a collection or a part by itself.</summary>
    internal Table<VariableInfo> Variables { get; } = new();

    /// <summary>Their values when they were bound.</summary>
    internal Table<double> Point { get; } = new();

    internal int VariableCount { get; private set; }

    /// <summary>The highest block of any variable, though it be held or have no members.</summary>
    internal int LastBlock { get; private set; }

    /// <summary>Whether the variables are about to be overwritten, and so need not be finite.</summary>
    internal bool IgnoresValues { get; init; }

    internal bool HasBoundVariables { get; private set; }

    /// <summary>The values of the variables that are held. Their slots are constants that follow the point.</summary>
    internal Table<double> HeldValues { get; } = new();

    /// <summary>The end of the slots that are no result of a step: the variables, held or not.</summary>
    internal int HeldEnd => VariableCount + HeldValues.Count;

    /// <summary>The slot of a scalar variable.</summary>
    public int Variable(string name, int block, double lower, double upper, double value) =>
        Add(new(name, block, View.Scalar(0), lower, upper, null), [value], storage: null).Offset;

    /// <summary>The slots of a variable that is an array, a vector or a matrix.</summary>
    public View Variable(string name, int block, double lower, double upper, DataView value) =>
        Add(new(name, block, value.Layout, lower, upper, value), EntriesOf(value, name), value.Storage);

    /// <summary>Declares a variable that has any number of members.</summary>
    public VariableFamily Family(string name, int block, double lower, double upper)
    {
        _families.Add(name);
        LastBlock = Math.Max(LastBlock, block);
        return new(this, new(name, block, default, lower, upper, null));
    }

    /// <summary>Checks that an array, vector or matrix of data is not a variable under another name.</summary>
    public void Distinct(object? data, string source)
    {
        var storage = data switch
        {
            Vector<double> vector => vector.AsArray() ?? data,
            Matrix<double> { Storage: DiagonalMatrixStorage<double> diagonal } => diagonal.Data,
            Matrix<double> matrix => matrix.AsColumnMajorArray() ?? data,
            _ => data,
        };
        if (storage is not null && _owners.TryGetValue(storage, out var variable))
            throw new BindFault(
                $"the data {source} shares its storage with the variable {variable}; give the variable a copy");
    }

    /// <summary>Those of the variables bound so far that some paths name.</summary>
    internal HeldNames Named(IReadOnlyList<string> paths, string argument) =>
        new(paths, Variables.Items, _families, argument);

    /// <summary>The entries of a variable, in the order of its layout.</summary>
    internal static ReadOnlySpan<double> EntriesOf(DataView value, string name)
    {
        if (value.IsDense)
            return value.Dense;
        if (value.Storage is Matrix<double> { Storage.IsFullyMutable: false })
            throw new BindFault(
                $"{name} is a diagonal matrix, which cannot hold a solution; make it dense, or a vector");
        if ((long)value.Rows * value.Columns > MaxSlots)
            throw TooLarge();
        var entries = new double[value.Layout.Count];
        value.CopyTo(entries, value.Layout);
        return entries;
    }

    /// <summary>Gives slots to a variable whose layout starts at 0.</summary>
    internal View Add(VariableInfo variable, ReadOnlySpan<double> values, object? storage)
    {
        LastBlock = Math.Max(LastBlock, variable.Block);
        if (_heldNames?.Contains(variable.Name) == true)
        {
            var first = HeldEnd;
            RequireConstant(variable, values);
            values.CopyTo(HeldValues.Reserve(values.Length));
            return variable.Slots.MovedTo(first);
        }

        if (!IgnoresValues)
            RequireFinite(variable, values);

        // Empty arrays are shared by the framework, and hold nothing.
        if (storage is not null && !values.IsEmpty && !_owners.TryAdd(storage, variable.Name))
            throw new BindFault(
                $"{variable.Name} shares its storage with {_owners[storage]}; give each variable its own");
        var slots = variable.Slots.MovedTo(Reserve(values.Length));
        values.CopyTo(Point.Reserve(values.Length));
        Variables.Add(variable with { Slots = slots });
        return slots;
    }

    /// <summary>Gives constant slots to a variable of an object that is no part of the model.</summary>
    internal View AddConstant(VariableInfo variable, ReadOnlySpan<double> values)
    {
        RequireConstant(variable, values);
        return variable.Slots.MovedTo(NewConstants(values));
    }

    /// <summary>
    /// The block of the variable that holds a slot, as a mask; every block for a slot that is computed.
    /// </summary>
    internal ulong BlocksOf(int slot)
    {
        if (slot >= VariableCount)
            return slot < HeldEnd ? Blocks.Data : Blocks.All;
        return Blocks.Of(VariableInfo.At(Variables.Items, slot).Block);
    }

    /// <summary>The shortest run of slots that holds the variables of these blocks.</summary>
    internal Extent VariablesOf(ulong blocks)
    {
        var start = VariableCount;
        var end = 0;
        foreach (var (block, slots) in _blockSlots)
        {
            if ((Blocks.Of(block) & blocks) != 0)
            {
                start = Math.Min(start, slots.Start);
                end = slots.End;
            }
        }
        return new(start, Math.Max(0, end - start));
    }

    private static void RequireFinite(VariableInfo variable, ReadOnlySpan<double> values)
    {
        if (FirstNotFinite(values) is var bad and >= 0)
            throw new BindFault(
                $"{variable.NameOf(bad)} is {values[bad]}, and a variable must start at a finite value");
    }

    /// <summary>The proof may rely on the bounds, and nothing moves a constant into them.</summary>
    private static void RequireConstant(VariableInfo variable, ReadOnlySpan<double> values)
    {
        RequireFinite(variable, values);
        var lower = variable.Lower;
        var upper = variable.Upper;
        for (var k = 0; k < values.Length; k++)
        {
            if (values[k] < lower || values[k] > upper)
                throw new BindFault(
                    $"{variable.NameOf(k)} is held at {values[k]}, outside its bounds of {lower} and {upper}");
        }
    }

    /// <summary>Held variables follow the others, so these are counted beforehand.</summary>
    private void BindVariables(CompiledModel model)
    {
        model.BindVariables(this);
        if (model.Held.Count > 0)
        {
            var held = Named(model.Held, nameof(SolveOptions.Hold));
            ClearVariables();
            _heldNames = held;
            VariableCount = held.FreeEntries;
            SlotCount = 0;
            model.BindVariables(this);
        }
        VariableCount = SlotCount;
        HasBoundVariables = true;
        NewConstants(HeldValues.Items);
        foreach (ref readonly var variable in Variables.Items)
        {
            if (_blockSlots is not [.., var last] || last.Block != variable.Block)
                _blockSlots.Add(last = (variable.Block, new(variable.Slots.Offset, 0)));
            _blockSlots[^1] = (last.Block, new(last.Slots.Start, last.Slots.Count + variable.Slots.Count));
        }
    }

    private void ClearVariables()
    {
        _heldNames = null;
        HasBoundVariables = false;
        VariableCount = 0;
        _owners.Clear();
        _blockSlots.Clear();
        _families.Clear();
        _parts = null;
        Variables.Clear();
        Point.Clear();
        HeldValues.Clear();
    }
}
