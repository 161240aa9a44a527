using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Partials
{
    /// <summary>
    /// The partials of atoms. In a Jacobian an atom has none: its value is an input and its arguments are outputs.
    /// </summary>
    public void Nonsmooth(Extent calls)
    {
        if (Mode == PartialsMode.Observed)
            _observer!.AtomCalls(_workspace.Binder.AtomCalls[calls]);
        if (!IsMeasuring && Mode is not (PartialsMode.Degrees or PartialsMode.Pullback))
            return;
        var slots = _workspace.Binder.AtomArguments.Items;
        foreach (ref readonly var call in _workspace.Binder.AtomCalls[calls])
        {
            for (var i = call.Arguments.Start; i < call.Arguments.End; i++)
            {
                if (Mode != PartialsMode.Degrees)
                    Propagate(call.Result, slots[i], _workspace.Subgradients[i]);
                else if (_degrees[slots[i]] > 0)
                    _degrees[call.Result] = 1;
            }
        }
    }

    /// <summary>The partials of a term.</summary>
    public void Term(int index)
    {
        var term = _workspace.Binder.Terms[index];
        if (Mode == PartialsMode.Pullback)
            PullTerm(term);
        else if (!_workspace.SkipsTerms)
            term.Linearize(_workspace, this);
        else if (Mode == PartialsMode.Degrees && (term.Blocks & _degreeBlocks) != 0)
            _degrees[term.Result] = 1;
    }

    /// <summary>The partials of a snapshot of a local array.</summary>
    public void Gather(View result, Extent sources)
    {
        var slots = _workspace.Binder.Gathered[sources];
        for (var k = 0; k < slots.Length; k++)
            First(result.Offset + k, slots[k], 1);
    }

    private bool NeedsPairs => Mode is PartialsMode.Values or PartialsMode.Pattern or PartialsMode.HessianProduct;

    /// <summary>The partials of log Σeˣ.</summary>
    public void LogSumExp(int result, View x)
    {
        var values = _workspace.Values;
        for (var k = 0; k < x.Count && !IsFull; k++)
        {
            var share = Math.Exp(values[x.Flat(k)] - values[result]);
            First(result, x.Flat(k), share);
            Second(result, x.Flat(k), share * (1 - share), Blocks.All);

            // Only a Hessian needs the pairs, which grow with the square of the length.
            for (var other = 0; other < k && NeedsPairs; other++)
                Second(
                    result,
                    x.Flat(k),
                    x.Flat(other),
                    -share * Math.Exp(values[x.Flat(other)] - values[result]),
                    Blocks.All);
        }
    }

    /// <summary>The partials of the product of two matrices that both depend on variables.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(View result, View left, View right)
    {
        if (TryGiveWhole(new(result, left, right)) || TryPullByKernels(result, left, right))
            return;
        for (var j = 0; j < result.Columns && !IsFull; j++)
        {
            for (var k = 0; k < left.Columns; k++)
            {
                Deadline.PollItems(3L * result.Rows);
                for (var i = 0; i < result.Rows; i++)
                    Product(result[i, j], left[i, k], right[k, j]);
            }
        }
    }

    /// <summary>
    /// The partials of data × matrix. Zeros in the data leave none, so a dense matrix of few entries is sparse here.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(in DataProduct product)
    {
        var result = product.Result;
        var left = product.Dense;
        var right = product.Right;
        var values = _workspace.Values;
        if (product.Sparse < 0 && TryGiveWhole(new(result, left, right, IsLeftData: true)))
            return;
        for (var j = 0; j < result.Columns && !IsFull; j++)
        {
            if (product.Sparse >= 0)
            {
                Deadline.PollItems(_workspace.Binder.SparseFactors[product.Sparse].Entries.Length);
                foreach (var (row, column, value) in _workspace.Binder.SparseFactors[product.Sparse].Entries)
                    First(result[row, j], right[column, j], value);
                continue;
            }
            for (var k = 0; k < left.Columns; k++)
            {
                Deadline.PollItems(result.Rows);
                for (var i = 0; i < result.Rows; i++)
                {
                    if (values[left[i, k]] != 0)
                        First(result[i, j], right[k, j], values[left[i, k]]);
                }
            }
        }
    }

    /// <summary>The partials of a convolution.</summary>
    public void Convolve(View result, View left, View right)
    {
        if (TryGiveWhole(new(result, left, right, IsConvolution: true)))
            return;
        for (var i = 0; i < left.Rows && !IsFull; i++)
        {
            Deadline.PollItems(3L * right.Rows);
            for (var j = 0; j < right.Rows; j++)
                Product(result.Offset + i + j, left[i, 0], right[j, 0]);
        }
    }

    /// <summary>The partials of a product of two slots that is added to a result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Product(int result, int left, int right)
    {
        First(result, left, _workspace.Values[right]);
        First(result, right, _workspace.Values[left]);
        Second(result, left, right, 1, 0);
    }
}
