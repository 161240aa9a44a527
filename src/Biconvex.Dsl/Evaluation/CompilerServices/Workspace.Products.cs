using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Workspace
{
    /// <summary>Sets the slots of a whole vector or matrix to zero.</summary>
    public void Clear(View result) => Values.AsSpan(result.Offset, result.Count).Clear();

    /// <summary>Evaluates a matrix product.</summary>
    public void Multiply(View result, View left, View right)
    {
        Clear(result);
        DenseProduct.Add(result.In(Values), 1, left.In(Values), right.In(Values), Threads);
    }

    /// <summary>Pulls a matrix product back to its left factor.</summary>
    public void PullLeft(View result, View left, View right) =>
        DenseProduct.Add(left.In(Adjoints), 1, result.In(Adjoints), right.Transpose().In(Values), Threads);

    /// <summary>Pulls a matrix product back to its right factor.</summary>
    public void PullRight(View result, View left, View right) =>
        DenseProduct.Add(right.In(Adjoints), 1, left.Transpose().In(Values), result.In(Adjoints), Threads);

    /// <summary>Evaluates data × matrix.</summary>
    public void Multiply(in DataProduct product)
    {
        var result = product.Result;
        var right = product.Right;
        if (product.Sparse < 0)
        {
            Multiply(result, product.Dense, right);
            return;
        }
        Clear(result);
        var entries = Binder.SparseFactors[product.Sparse].Entries;
        for (var j = 0; j < right.Columns; j++)
        {
            Deadline.Poll(entries.Length);
            foreach (var (row, column, value) in entries)
                Values[result[row, j]] += value * Values[right[column, j]];
        }
    }

    /// <summary>Pulls back through data × matrix.</summary>
    public void PullRight(in DataProduct product)
    {
        var result = product.Result;
        var right = product.Right;
        if (product.Sparse < 0)
        {
            PullRight(result, product.Dense, right);
            return;
        }
        var entries = Binder.SparseFactors[product.Sparse].Entries;
        for (var j = 0; j < right.Columns; j++)
        {
            Deadline.Poll(entries.Length);
            foreach (var (row, column, value) in entries)
                Adjoints[right[column, j]] += value * Adjoints[result[row, j]];
        }
    }

    /// <summary>Evaluates a full convolution.</summary>
    public void Convolve(View result, View left, View right)
    {
        Clear(result);
        Convolution.Add(result.In(Values), left.In(Values), right.In(Values), Binder.HasSteepAtom, Threads);
    }

    /// <summary>Pulls a convolution back to one of its two arguments.</summary>
    public void PullConvolve(View result, View argument, View other) => Convolution.AddCorrelation(
        argument.In(Adjoints), result.In(Adjoints), other.In(Values), Binder.HasSteepAtom, Threads);
}
