using System.ComponentModel;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// A smooth scalar whose structure the generator recognised, such as a squared matrix residual. It is evaluated by
/// kernels, and a block method may minimise it directly. It copies its data, so that a certificate can outlive a change
/// of it. Once closed it is shared between threads, so scratch memory belongs to the workspace.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class Term
{
    private protected Term()
    {
    }

    /// <summary>The slot of its value.</summary>
    internal int Result { get; set; }

    /// <summary>Its place among the binder's terms.</summary>
    internal int Index { get; set; }

    /// <summary>The blocks that it may depend on.</summary>
    internal ulong Blocks { get; set; }

    /// <summary>About how many partials <see cref="Linearize"/> gives.</summary>
    internal abstract long Work { get; }

    /// <summary>Makes it blank again, keeping its memory.</summary>
    internal abstract void Clear();

    /// <summary>Called once, after the last addition.</summary>
    internal virtual void Close(Binder binder)
    {
    }

    /// <summary>Its value, after these blocks have changed.</summary>
    internal abstract double Evaluate(Workspace workspace, ulong changed);

    /// <summary>Adds weight × its gradient to the adjoints of the operands that depend on these blocks.</summary>
    internal abstract void Pullback(Workspace workspace, double weight, ulong blocks);

    /// <summary>
    /// Gives its first and second partials in its operands, in an order that the values do not change.
    /// It may take a short cut for <see cref="Partials.Mode"/>s that only propagate sizes.
    /// </summary>
    internal abstract void Linearize(Workspace workspace, Partials partials);
}
