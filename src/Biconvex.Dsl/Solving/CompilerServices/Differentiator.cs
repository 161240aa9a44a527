using System.ComponentModel;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>Serves a model's <c>Gradient</c>. It reads the data on every call, into memory that it keeps.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Differentiator
{
    private readonly Workspace _workspace = new(new()) { Threads = Environment.ProcessorCount };
    private Partials? _partials;

    /// <summary>Differentiates the objective as written in one block, or in all for null. Returns its value.</summary>
    public double Run(CompiledModel model, int? block, int blockCount)
    {
        Contract.Checked(model);
        if (block < 1 || block > blockCount)
            throw new ArgumentOutOfRangeException(nameof(block), block, $"The model's blocks are 1 to {blockCount}.");
        var binder = _workspace.Binder;
        binder.Bind(model, constraints: false);
        _workspace.Load(WorkArrays.Fresh);
        _workspace.NextPullback = Blocks.Of(block);
        model.Evaluate(_workspace, constraints: false, Blocks.All);
        SeedAdjoints();
        model.Pullback(_workspace, constraints: false, Blocks.Of(block));
        if (Partials.MustPullAgain(_workspace, Blocks.Of(block)))
        {
            SeedAdjoints();
            (_partials ??= new(_workspace)).Pullback(model, constraints: false, Blocks.Of(block));
        }
        return _workspace.Values[binder.ObjectiveSlot];
    }

    /// <summary>The derivative in a scalar variable.</summary>
    public double Read(int slot) => _workspace.Adjoints[slot];

    /// <summary>Copies the derivatives in a variable to storage of its size, or to new storage for null.</summary>
    public double[] Read(View slots, double[]? into, string name) =>
        Copy(slots, into ??= new double[slots.Rows], DataView.Of(into, name), name);

    /// <summary>Copies the derivatives in a variable to storage of its size, or to new storage for null.</summary>
    public double[,] Read(View slots, double[,]? into, string name) =>
        Copy(slots, into ??= new double[slots.Rows, slots.Columns], DataView.Of(into, name), name);

    /// <summary>Copies the derivatives in a variable to storage of its size, or to new storage for null.</summary>
    public Vector<double> Read(View slots, Vector<double>? into, string name) =>
        Copy(slots, into ??= Vector<double>.Build.Dense(slots.Rows), DataView.Of(into, name), name);

    /// <summary>Copies the derivatives in a variable to storage of its size, or to new storage for null.</summary>
    public Matrix<double> Read(View slots, Matrix<double>? into, string name) =>
        Copy(slots, into ??= Matrix<double>.Build.Dense(slots.Rows, slots.Columns), DataView.Of(into, name), name);

    /// <summary>The derivatives in a member of a family, in new storage of its type and size.</summary>
    public T Mirror<T>(VariableFamily family, T member)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(family);
        var slots = family.Slots(member);
        var mirror = VariableStorage.Like(member);
        var storage = VariableStorage.Of(mirror, "")!;
        storage.Source?.CopyFrom(_workspace.Adjoints, slots);
        storage.Write?.Invoke(_workspace.Adjoints.AsSpan(slots.Offset, slots.Count));
        return (T)mirror;
    }

    /// <summary>The derivative in the real part of a complex number, plus i times that in its imaginary part.</summary>
    public System.Numerics.Complex ReadComplex(View slots) => new(Read(slots[0, 0]), Read(slots[0, 1]));

    /// <summary>The derivatives in the variables that a path names, one after the other.</summary>
    public double[] ReadPath(string path)
    {
        var named = _workspace.Binder.Variables.Items.ToArray()
            .Where(variable => MemberNames.Covers(path, variable.Name))
            .ToList();
        return named.Count > 0
            ? [.. named.SelectMany(variable => variable.In(_workspace.Adjoints).ToArray())]
            : throw new ArgumentException($"{path} is no variable of the model.", nameof(path));
    }

    private void SeedAdjoints()
    {
        _workspace.Adjoints.AsSpan(0, _workspace.Binder.SlotCount).Clear();
        _workspace.Adjoints[_workspace.Binder.ObjectiveSlot] = 1;
    }

    private T Copy<T>(View slots, T storage, DataView into, string name)
    {
        if (into.Rows != slots.Rows || into.Columns != slots.Columns)
            throw new ArgumentException(
                $"{name} has the size {slots.Size}, and its gradient has room for {into.Layout.Size}. "
                + "Call Gradient() for a new one.",
                nameof(into));
        into.CopyFrom(_workspace.Adjoints, slots);
        return storage;
    }
}
