using System.ComponentModel;
using Biconvex.Dsl.Evaluation.Terms;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// Is told what each step of a bound model computes, in the order of evaluation. A formula is words in postfix order:
/// <c>s0</c> is the first of its slots, <c>n0</c> the first of its numbers, <c>Times/2</c> an operation or an atom of
/// the last two values, and any other word a number.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class Tracer
{
    private protected Tracer()
    {
    }

    /// <summary>The formula of each generated loss, whose one slot is the prediction.</summary>
    internal Dictionary<Loss, string> Losses { get; } = [];

    /// <summary>Gives the formula of a loss, before any term that uses it.</summary>
    public void Loss<TLoss>(string postfix)
        where TLoss : struct, ILoss => Losses[Evaluation.Terms.Loss<TLoss>.Instance] = postfix;

    /// <summary>Adds a formula to each entry of a result, which starts at 0. One slot serves all entries.</summary>
    public abstract void Formula(
        string source, View result, string postfix, ReadOnlySpan<View> slots, ReadOnlySpan<double> numbers);

    /// <summary>Announces a step that the runtime computes. Returns what is to be given its partials.</summary>
    public abstract Partials Kernel(string source, string name);

    /// <summary>Announces a term.</summary>
    public abstract void Term(string source, int index);
}
