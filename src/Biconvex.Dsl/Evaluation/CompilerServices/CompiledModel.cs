using System.ComponentModel;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// What the generator writes for a model. Binding reads the user's data into tables; the other passes read only those
/// tables and a workspace, so several threads may run them at once. Sets of blocks are bit masks, with block 1 the
/// lowest bit.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class CompiledModel
{
    /// <summary>
    /// The version of the contract that the generator wrote to. Release 1.0.0 states none, which is 1.
    /// </summary>
    public virtual int ContractVersion => 1;

    /// <summary>The paths of the variables that are bound as constants.</summary>
    internal IReadOnlyList<string> Held { get; private set; } = [];

    /// <summary>Another one for the same model object, with tables of its own.</summary>
    public abstract CompiledModel Fresh();

    /// <summary>Declares the variables, block by block.</summary>
    public abstract void BindVariables(Binder binder);

    /// <summary>Runs the objective's data code.</summary>
    public abstract void BindObjective(Binder binder);

    /// <summary>Runs the constraints' data code.</summary>
    public abstract void BindConstraints(Binder binder);

    /// <summary>Recomputes the slots that depend on the changed blocks.</summary>
    public abstract void Evaluate(Workspace workspace, bool constraints, ulong changed);

    /// <summary>Carries the adjoints back to the variables of these blocks.</summary>
    public abstract void Pullback(Workspace workspace, bool constraints, ulong blocks);

    /// <summary>Gives the first and second partials of each step.</summary>
    public abstract void Linearize(Workspace workspace, bool constraints, Partials partials);

    /// <summary>Spells out each step. The code of release 1.0.0 cannot.</summary>
    public virtual void Trace(Tracer tracer) => throw new NotSupportedException();

    /// <summary>Writes the scalar variables of a point to the model.</summary>
    public abstract void StoreScalars(ReadOnlySpan<double> point);

    /// <summary>Calls the user's own objective; 0 if there is none.</summary>
    public abstract double OwnObjective();

    /// <summary>This one, with these variables held from now on.</summary>
    internal CompiledModel Holding(IReadOnlyList<string> paths)
    {
        Held = paths;
        return this;
    }
}
