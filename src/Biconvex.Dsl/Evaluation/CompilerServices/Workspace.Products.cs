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
        new Bilinear(result, left, right).Add(Values, Values, Values, this);
    }

    /// <summary>Pulls a matrix product back to its left factor.</summary>
    public void PullLeft(View result, View left, View right) =>
        new Bilinear(result, left, right).PullLeft(Adjoints, Adjoints, Values, this);

    /// <summary>Pulls a matrix product back to its right factor.</summary>
    public void PullRight(View result, View left, View right) =>
        new Bilinear(result, left, right).PullRight(Adjoints, Adjoints, Values, this);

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
        new Bilinear(result, left, right, IsConvolution: true).Add(Values, Values, Values, this);
    }

    /// <summary>Pulls a convolution back to one of its two arguments.</summary>
    public void PullConvolve(View result, View argument, View other) =>
        new Bilinear(result, argument, other, IsConvolution: true).PullLeft(Adjoints, Adjoints, Values, this);
}
