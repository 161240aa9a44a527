using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Kernels;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// The Gram matrices of a <see cref="MatrixFitTerm"/>'s factors and their products with the data, for one workspace. Each is kept
/// for as long as its factor holds the same numbers, so that a visit, a value and a gradient share the work.
/// </summary>
internal sealed class FitProducts
{
    /// <summary>Below this share of its terms' size, the Gram form of the value has lost too many digits.</summary>
    private const double CloseFit = 1e-4;

    private readonly Memo _left = new(), _right = new();
    private (MatrixFitTerm Term, int Version) _owner;
    private Workspace _workspace = null!;

    /// <summary>Memory for the derivatives.</summary>
    public double[] LeftSpare = [], RightSpare = [];

    private MatrixFitTerm Term => _owner.Term;

    /// <summary>Those of a term, which forget whatever its factors have changed.</summary>
    [MethodImpl(Simd.Hot)]
    public static FitProducts Of(MatrixFitTerm term, Workspace workspace)
    {
        var products = workspace.Scratch<FitProducts>(term);
        var isStale = products._owner.Term != term || products._owner.Version != term.Version;
        (products._owner, products._workspace) = ((term, term.Version), workspace);
        products._left.Check(products.Factor(Side.Left), isStale);
        products._right.Check(products.Factor(Side.Right), isStale);
        return products;
    }

    public Grid Factor(Side side) => Term.Factor(side).In(_workspace.Values);

    /// <summary>YᵀY for the left side, and XᵀX for the right: half the Hessian of one row of that side.</summary>
    [MethodImpl(Simd.Hot)]
    public Grid Gram(Side side)
    {
        var memo = Other(side);
        if (!memo.HasGram)
        {
            memo.Gram = Grid.In(ref memo.GramItems, memo.Copy.Columns, memo.Copy.Columns);
            DenseProduct.Set(memo.Gram, memo.Copy.Transpose(), memo.Copy, _workspace.Threads);
        }
        memo.HasGram = true;
        return memo.Gram;
    }

    /// <summary>A Y for the left side, and Aᵀ X for the right.</summary>
    [MethodImpl(Simd.Hot)]
    public Grid Cross(Side side)
    {
        var memo = Other(side);
        if (!memo.HasCross)
            memo.Cross = Term.Target.Multiply(side, memo.Copy, ref memo.CrossItems, _workspace.Threads);
        memo.HasCross = true;
        return memo.Cross;
    }

    /// <summary>The term's value, from the cross product of this side.</summary>
    [MethodImpl(Simd.Hot)]
    public double Value(Side side)
    {
        Grid left = Gram(Side.Left), right = Gram(Side.Right);
        var value = Term.Target.SumSquares - 2 * Entrywise.Dot(Factor(side), Cross(side)) + Entrywise.Dot(left, right);
        var norms = 0.0;
        for (var k = 0; k < left.Rows; k++)
            norms += Math.Sqrt(left[k, k] * right[k, k]);
        var size = Term.Target.SumSquares + norms * norms / Math.Max(1, left.Rows);
        return Term.Weight * (value >= CloseFit * size ? value : Term.Target.Misfit(Factor(Side.Left), Factor(Side.Right), _workspace.Threads));
    }

    /// <summary>Adds scale × the term's gradient in one side.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddGradient(Side side, double scale, in Grid into)
    {
        DenseProduct.Add(into, 2 * scale * Term.Weight, Factor(side), Gram(side), _workspace.Threads);
        Entrywise.AddScaled(into, -2 * scale * Term.Weight, Cross(side));
    }

    [MethodImpl(Simd.Hot)]
    private Memo Other(Side side)
    {
        var (memo, factor) = side == Side.Left ? (_right, Factor(Side.Right)) : (_left, Factor(Side.Left));
        if (memo.HasGram || memo.HasCross)
            return memo;
        memo.Copy = Term.Target.ReadsRows ? Grid.In(ref memo.CopyItems, factor.Columns, factor.Rows).Transpose() : Grid.Like(ref memo.CopyItems, factor);
        Entrywise.Copy(factor, memo.Copy);
        return memo;
    }

    /// <summary>A copy of one factor, and what has been computed from it.</summary>
    private sealed class Memo
    {
        public double[] CopyItems = [], GramItems = [], CrossItems = [];
        public Grid Copy, Gram, Cross;
        public bool HasGram, HasCross;

        [MethodImpl(Simd.Inline)]
        public void Check(in Grid factor, bool isStale)
        {
            if ((HasGram || HasCross) && (isStale || !Entrywise.AreSame(factor, Copy)))
                HasGram = HasCross = false;
        }
    }
}
