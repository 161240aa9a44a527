using Biconvex.Dsl.Evaluation;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Binder
{
    internal Table<VariableInfo> Variables { get; } = new();

    /// <summary>The variables' values when they were bound.</summary>
    internal Table<double> Point { get; } = new();

    internal int VariableCount { get; private set; }

    /// <summary>The slot of a scalar variable.</summary>
    public int Variable(string name, int block, double lower, double upper, double value)
    {
        if (!double.IsFinite(value))
            throw NotFinite(name, value);
        Point.Add(value);
        Variables.Add(new(name, block, View.Scalar(SlotCount), lower, upper, null));
        return Slot();
    }

    /// <summary>The slots of a variable that is an array, a vector or a matrix.</summary>
    public View Variable(string name, int block, double lower, double upper, DataView value)
    {
        if (Owner(value.Storage) is { } other)
            throw new BindFault($"{name} shares its storage with {other}; give each variable its own");
        if (value.Storage is Matrix<double> { Storage.IsFullyMutable: false })
            throw new BindFault(
                $"{name} is a diagonal matrix, which cannot hold a solution; make it dense, or a vector");

        var layout = value.Layout;
        var offset = Reserve((long)layout.Rows * layout.Columns);
        var values = Point.Reserve(layout.Count);
        value.CopyTo(values, layout);
        var variable = new VariableInfo(
            name,
            block,
            new(offset, layout.Rows, layout.Columns, layout.RowStride, layout.ColumnStride),
            lower,
            upper,
            value);
        if (FirstNotFinite(values) is var bad and >= 0)
            throw NotFinite(variable.NameOf(offset + bad), values[bad]);
        Variables.Add(variable);
        return variable.Slots;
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
        if (Owner(storage) is { } variable)
            throw new BindFault(
                $"the data {source} shares its storage with the variable {variable}; give the variable a copy");
    }

    /// <summary>
    /// The block of the variable that holds a slot, as a mask; every block for a slot that is computed.
    /// </summary>
    internal ulong BlocksOf(int slot)
    {
        foreach (ref readonly var variable in Variables.Items)
        {
            if (slot < variable.Slots.Offset + variable.Slots.Count)
                return Blocks.Of(variable.Block);
        }
        return Blocks.All;
    }

    /// <summary>The shortest run of slots that holds the variables of these blocks.</summary>
    internal Extent VariablesOf(ulong blocks)
    {
        var start = VariableCount;
        var end = 0;
        foreach (ref readonly var variable in Variables.Items)
        {
            if ((Blocks.Of(variable.Block) & blocks) != 0)
            {
                start = Math.Min(start, variable.Slots.Offset);
                end = variable.Slots.Offset + variable.Slots.Count;
            }
        }
        return new(start, Math.Max(0, end - start));
    }

    /// <summary>
    /// The variable that this storage belongs to. Empty arrays are shared by the framework, and hold nothing.
    /// </summary>
    private string? Owner(object? storage)
    {
        foreach (ref readonly var variable in Variables.Items)
        {
            if (variable.Source is { } source && ReferenceEquals(source.Storage, storage) && variable.Slots.Count > 0)
                return variable.Name;
        }
        return null;
    }

    private static BindFault NotFinite(string name, double value) =>
        new($"{name} is {value}, and a variable must start at a finite value");

    private void ClearVariables()
    {
        Variables.Clear();
        Point.Clear();
    }
}
