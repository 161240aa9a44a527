using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// The Gram matrices of a <see cref="MatrixFitTerm"/>'s factors and their products with the data, for one workspace.
/// Each is kept for as long as its factor holds the same numbers, so that values and gradients share the work.
/// </summary>
internal sealed class FitProducts
{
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
        products._owner = (term, term.Version);
        products._workspace = workspace;
        products._left.Check(products.Factor(Side.Left), isStale);
        products._right.Check(products.Factor(Side.Right), isStale);
        return products;
    }

    /// <summary>FᵀF, in a buffer.</summary>
    [MethodImpl(Simd.Hot)]
    public static StridedMatrix GramOf(in StridedMatrix factor, ref double[] buffer, int threads)
    {
        var gram = StridedMatrix.In(ref buffer, factor.Columns, factor.Columns);
        DenseProduct.Set(gram, factor.Transpose(), factor, threads);
        return gram;
    }

    public StridedMatrix Factor(Side side) => Term.Factor(side).In(_workspace.Values);

    /// <summary>YᵀY for the left side, and XᵀX for the right: half the Hessian of one row of that side.</summary>
    [MethodImpl(Simd.Hot)]
    public StridedMatrix Gram(Side side)
    {
        var memo = Other(side);
        if (!memo.HasGram)
            memo.Gram = GramOf(memo.Copy, ref memo.GramItems, _workspace.Threads);
        memo.HasGram = true;
        return memo.Gram;
    }

    /// <summary>A Y for the left side, and Aᵀ X for the right.</summary>
    [MethodImpl(Simd.Hot)]
    public StridedMatrix Cross(Side side)
    {
        var memo = Other(side);
        if (!memo.HasCross)
            memo.Cross = Term.Target.Multiply(side, memo.Copy, memo.CrossMemory, _workspace.Threads);
        memo.HasCross = true;
        return memo.Cross;
    }

    /// <summary>The term's value, from the cross product of this side.</summary>
    public double Value(Side side) => Term.Value(_workspace, side, Cross(side), Gram(Side.Left), Gram(Side.Right));

    /// <summary>Adds scale × the term's gradient in one side.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddGradient(Side side, double scale, in StridedMatrix into)
    {
        DenseProduct.Add(into, 2 * scale * Term.Weight, Factor(side), Gram(side), _workspace.Threads);
        Entrywise.AddScaled(into, -2 * scale * Term.Weight, Cross(side));
    }

    [MethodImpl(Simd.Hot)]
    private Memo Other(Side side)
    {
        var (memo, factor) = side == Side.Left ? (_right, Factor(Side.Right)) : (_left, Factor(Side.Left));
        if (!memo.HasGram && !memo.HasCross)
            Entrywise.Copy(factor, memo.Copy = StridedMatrix.Like(ref memo.CopyItems, factor));
        return memo;
    }

    /// <summary>A copy of one factor, and what has been computed from it.</summary>
    private sealed class Memo
    {
        public double[] CopyItems = [], GramItems = [];
        public StridedMatrix Copy, Gram, Cross;
        public bool HasGram, HasCross;

        public CrossMemory CrossMemory { get; } = new();

        [MethodImpl(Simd.Inline)]
        public void Check(in StridedMatrix factor, bool isStale)
        {
            if ((HasGram || HasCross) && (isStale || !Entrywise.AreSame(factor, Copy)))
                HasGram = HasCross = false;
        }
    }
}
