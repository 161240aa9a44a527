using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// Decides what each nonsmooth atom evaluates to, and which subgradient the pullback uses. This one gives the truth.
/// A method overrides it to put in a Moreau envelope or a lifted variable.
/// </summary>
internal class AtomRule
{
    public static AtomRule Exact { get; } = new();

    /// <summary>
    /// Evaluates a run of atoms in a workspace. A rule may override this too, to save a call for each of many small
    /// atoms.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void EvaluateAll(Workspace workspace, Extent calls)
    {
        var values = workspace.Values;
        var arguments = workspace.AtomArguments;
        var subgradients = workspace.Subgradients;
        var all = workspace.Binder.AtomCalls.Items;
        var slots = workspace.Binder.AtomArguments.Items;
        for (var k = calls.Start; k < calls.End; k++)
        {
            var range = all[k].Arguments;
            for (var i = range.Start; i < range.End; i++)
                arguments[i] = values[slots[i]];
            values[all[k].Result] = Evaluate(
                k, all[k], arguments.AsSpan(range.Start, range.Count), subgradients.AsSpan(range.Start, range.Count));
        }
    }

    /// <summary>Returns the value of call number <paramref name="index"/>, and writes its subgradient.</summary>
    public virtual double Evaluate(
        int index, in AtomCall call, ReadOnlySpan<double> arguments, Span<double> subgradients) =>
        call.Atom.Evaluate(arguments, subgradients);
}
