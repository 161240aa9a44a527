using System.ComponentModel;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// A compiled model that has nothing until a member is overridden, so that generated code holds only what its model
/// has. Each pass has one method for the objective and one for the constraints.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class GeneratedModel : CompiledModel
{
    /// <inheritdoc/>
    public override void BindVariables(Binder binder) { }

    /// <inheritdoc/>
    public override void BindObjective(Binder binder) { }

    /// <inheritdoc/>
    public override void BindConstraints(Binder binder) { }

    /// <inheritdoc/>
    public override void StoreScalars(ReadOnlySpan<double> point) { }

    /// <inheritdoc/>
    public override double OwnObjective() => 0;

    /// <inheritdoc/>
    public sealed override void Evaluate(Workspace workspace, bool constraints, ulong changed)
    {
        if (constraints)
            EvaluateConstraints(workspace, changed);
        else
            EvaluateObjective(workspace, changed);
    }

    /// <inheritdoc/>
    public sealed override void Pullback(Workspace workspace, bool constraints, ulong blocks)
    {
        if (constraints)
            PullbackConstraints(workspace, blocks);
        else
            PullbackObjective(workspace, blocks);
    }

    /// <inheritdoc/>
    public sealed override void Linearize(Workspace workspace, bool constraints, Partials partials)
    {
        if (constraints)
            LinearizeConstraints(workspace, partials);
        else
            LinearizeObjective(workspace, partials);
    }

    /// <inheritdoc cref="Evaluate"/>
    protected virtual void EvaluateObjective(Workspace workspace, ulong changed) { }

    /// <inheritdoc cref="Evaluate"/>
    protected virtual void EvaluateConstraints(Workspace workspace, ulong changed) { }

    /// <inheritdoc cref="Pullback"/>
    protected virtual void PullbackObjective(Workspace workspace, ulong blocks) { }

    /// <inheritdoc cref="Pullback"/>
    protected virtual void PullbackConstraints(Workspace workspace, ulong blocks) { }

    /// <inheritdoc cref="Linearize"/>
    protected virtual void LinearizeObjective(Workspace workspace, Partials partials) { }

    /// <inheritdoc cref="Linearize"/>
    protected virtual void LinearizeConstraints(Workspace workspace, Partials partials) { }
}
