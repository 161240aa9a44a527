using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// An analysis that is shown every partial at the point last evaluated, by <see cref="Evaluator.Observe"/>.
/// </summary>
internal abstract class PartialsObserver
{
    /// <summary>Whether the steps come from the last to the first.</summary>
    public virtual bool IsReversed => false;

    /// <summary>Whether it has seen enough, so that the rest may be left out.</summary>
    public bool IsFull { get; protected set; }

    public abstract void First(int result, int operand, double value);

    /// <summary>
    /// The result's expansion holds value × left × right, and the value changes only with the blocks in
    /// <paramref name="varies"/>.
    /// </summary>
    public abstract void Second(int result, int left, int right, double value, ulong varies);

    /// <summary>Offers a large product of two factors. Returns false to be shown its partials one by one.</summary>
    public virtual bool TakesWhole(View result, View left, View right) => false;

    public abstract void AtomCalls(ReadOnlySpan<AtomCall> calls);
}
