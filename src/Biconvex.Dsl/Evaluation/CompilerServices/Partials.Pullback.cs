namespace Biconvex.Dsl.CompilerServices;

// The generated pullback and the kernels multiply plainly, so an infinite derivative that meets a zero leaves NaN.
// Only then is the pullback done again from the partials, by the product in which zero annihilates infinity.
public sealed partial class Partials
{
    private ulong _pulledBlocks;

    /// <summary>Whether the last pullback of these blocks may have multiplied infinity by zero.</summary>
    internal static bool MustPullAgain(Workspace workspace, ulong blocks)
    {
        if (!workspace.Binder.HasSteepAtom)
            return false;
        var variables = workspace.Binder.VariablesOf(blocks);
        var gradient = workspace.Adjoints.AsSpan(variables.Start, variables.Count);
        return Binder.FirstNotFinite(gradient) >= 0 && gradient.Contains(double.NaN);
    }

    /// <summary>Does what <see cref="CompiledModel.Pullback"/> does, with zero annihilating infinity.</summary>
    internal void Pullback(CompiledModel model, bool constraints, ulong blocks)
    {
        Mode = PartialsMode.Pullback;
        _pulledBlocks = blocks;
        model.Linearize(_workspace, constraints, this);
    }

    /// <summary>Returns false where an adjoint of the product is not finite, which the kernels cannot take.</summary>
    private bool TryPullByKernels(View result, View left, View right)
    {
        if (Mode != PartialsMode.Pullback || !IsFinite(result, _workspace.Adjoints))
            return false;
        _workspace.PullLeft(result, left, right);
        _workspace.PullRight(result, left, right);
        return true;
    }

    /// <summary>Under a weight that is not finite, the term's own gradient is found first, to see its zeros.</summary>
    private void PullTerm(Term term)
    {
        var adjoints = _workspace.Adjoints;
        var weight = adjoints[term.Result];
        if (double.IsFinite(weight))
        {
            _workspace.PullTerm(term.Index, _pulledBlocks);
            return;
        }
        if (_mapped.Length < adjoints.Length)
            _mapped = new double[adjoints.Length];

        // A term's operands all have slots before its own.
        adjoints.AsSpan(0, term.Result).CopyTo(_mapped);
        adjoints.AsSpan(0, term.Result).Clear();
        adjoints[term.Result] = 1;
        _workspace.PullTerm(term.Index, _pulledBlocks);
        adjoints[term.Result] = weight;
        for (var slot = 0; slot < term.Result; slot++)
            adjoints[slot] = _mapped[slot] + ChainRule.Times(weight, adjoints[slot]);
    }
}
