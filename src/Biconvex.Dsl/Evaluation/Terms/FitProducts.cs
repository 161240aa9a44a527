using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>Weight × ‖Target − prediction‖² over every cell, where each factor is a matrix.</summary>
/// <param name="Target">The data.</param>
/// <param name="Weight">That of every cell.</param>
/// <param name="Split">The axes before this one count the target's rows, and the others its columns.</param>
internal readonly record struct PlainFit(StoredColumn Target, double Weight, int Split);

/// <summary>
/// Computes a <see cref="PlainFit"/> from the Gram matrices of its factors and their products with the data, so that no
/// residual is formed. The data is contracted with one half of the axes by one matrix product, which then serves every
/// axis of the other half. Each product is kept for as long as its factors hold the same numbers.
/// </summary>
internal sealed class FitProducts
{
    /// <summary>Below this share of its terms' size, the Gram form of the value has lost too many digits.</summary>
    private const double CloseFit = 1e-4;

    private readonly Half _front = new(), _back = new();
    private Memo[] _memos = [];
    private double[] _others = [];
    private LossTerm _term = null!;
    private int _version;
    private Workspace _workspace = null!;

    /// <summary>Memory for the derivatives.</summary>
    public double[] LeftSpare = [], RightSpare = [];

    private PlainFit Fit => _term.Fit!.Value;

    private int Axes => _memos.Length;

    /// <summary>Those of a term in a workspace, which forget whatever its factors have changed.</summary>
    public static FitProducts Of(LossTerm term, Workspace workspace)
    {
        var products = term.PassIn(workspace).Products;
        products.Refresh(term, workspace);
        return products;
    }

    /// <summary>FᵀF, in a buffer.</summary>
    public static StridedMatrix GramOf(in StridedMatrix factor, ref double[] buffer, int threads)
    {
        var gram = StridedMatrix.In(ref buffer, factor.Columns, factor.Columns);
        DenseProduct.Set(gram, factor.Transpose(), factor, threads);
        return gram;
    }

    public StridedMatrix Factor(int axis) => _term.Form[axis].Matrix!.Value.In(_workspace.Values);

    /// <summary>
    /// The product, entry by entry, of the other factors' Gram matrices: half the Hessian of one row of this factor.
    /// </summary>
    public StridedMatrix Gram(int axis)
    {
        if (Axes == 2)
            return OwnGram(1 - axis);
        var gram = StridedMatrix.In(ref _memos[axis].OthersGram, _term.Form.Rank, _term.Form.Rank);
        gram.Span.Fill(1);
        for (var other = 0; other < Axes; other++)
        {
            if (other != axis)
                Entrywise.Multiply(gram, OwnGram(other));
        }
        return gram;
    }

    /// <summary>The data contracted with every factor but this one: A Y or Aᵀ X, for a matrix.</summary>
    public StridedMatrix Cross(int axis)
    {
        var isFront = axis < Fit.Split;
        var half = isFront ? _front : _back;
        var front = new Extent(0, Fit.Split);
        var back = new Extent(Fit.Split, Axes - Fit.Split);
        if (!half.IsKnown)
        {
            var others = KhatriRao(isFront ? back : front, ref _others);
            half.Product = Fit.Target.Multiply(!isFront, others, half.Memory, _workspace.Threads);
            half.IsKnown = true;
        }
        return (isFront ? front : back) is { Count: > 1 } axes ? Contract(half.Product, axes, axis) : half.Product;
    }

    /// <summary>The term's value, from the cross product of this axis.</summary>
    public double Value(int axis)
    {
        var own = OwnGram(axis);
        var others = Gram(axis);
        var size = Fit.Target.SumSquares;
        var value = size - 2 * Entrywise.Dot(Factor(axis), Cross(axis)) + Entrywise.Dot(own, others);
        for (var k = 0; k < own.Rows; k++)
            size += own[k, k] * others[k, k];
        if (value >= CloseFit * size)
            return Fit.Weight * value;
        return Fit.Target is SparseColumn sparse
            ? Fit.Weight * sparse.Misfit(Factor(0), Factor(1))
            : _term.PassIn(_workspace).Value(_term, _workspace);
    }

    /// <summary>The term's value, from a product with the data that is known, or else that is likely to last.</summary>
    /// <remarks>A held factor lasts for ever, so a term of held factors is rounded the same way every time.</remarks>
    public double Value(ulong changed)
    {
        var lastHasMoved = (changed & ~Blocks.Data & _term.BlocksOf(Axes - 1)) != 0;
        return Value(_front.IsKnown || (!_back.IsKnown && !lastHasMoved) ? 0 : Axes - 1);
    }

    /// <summary>Adds scale × the term's gradient in one factor.</summary>
    public void AddGradient(int axis, double scale, in StridedMatrix into)
    {
        DenseProduct.Add(into, 2 * scale * Fit.Weight, Factor(axis), Gram(axis), _workspace.Threads);
        Entrywise.AddScaled(into, -2 * scale * Fit.Weight, Cross(axis));
    }

    private void Refresh(LossTerm term, Workspace workspace)
    {
        var isStale = _term != term || _version != term.Version;
        _term = term;
        _version = term.Version;
        _workspace = workspace;
        if (Axes != term.Form.Axes)
            _memos = new Memo[term.Form.Axes];
        for (var axis = 0; axis < Axes; axis++)
        {
            var memo = _memos[axis] ??= new();
            if (!isStale && (!memo.IsCopied || Entrywise.AreSame(Factor(axis), memo.Copy)))
                continue;
            memo.IsCopied = memo.HasGram = false;
            (axis < Fit.Split ? _back : _front).IsKnown = false;
        }
    }

    /// <summary>A factor from which something is about to be computed and kept.</summary>
    private StridedMatrix Remembered(int axis)
    {
        var memo = _memos[axis];
        if (!memo.IsCopied)
        {
            // Rows of several factors are multiplied together, so they must then be unbroken.
            var factor = Factor(axis);
            memo.Copy = Axes == 2
                ? StridedMatrix.Like(ref memo.CopyItems, factor)
                : StridedMatrix.In(ref memo.CopyItems, factor.Columns, factor.Rows).Transpose();
            Entrywise.Copy(factor, memo.Copy);
        }
        memo.IsCopied = true;
        return memo.Copy;
    }

    private StridedMatrix OwnGram(int axis)
    {
        var memo = _memos[axis];
        if (!memo.HasGram)
            memo.Gram = GramOf(Remembered(axis), ref memo.GramItems, _workspace.Threads);
        memo.HasGram = true;
        return memo.Gram;
    }

    /// <summary>
    /// For each combination of rows of some factors, the last counting fastest, the product of those rows entry by
    /// entry.
    /// </summary>
    private StridedMatrix KhatriRao(Extent axes, ref double[] buffer)
    {
        if (axes.Count == 1)
            return Remembered(axes.Start);
        var earlier = KhatriRao(new(axes.Start, axes.Count - 1), ref _memos[axes.End - 2].PrefixItems);
        var last = Remembered(axes.End - 1);
        var product = StridedMatrix.In(ref buffer, last.Columns, earlier.Rows * last.Rows).Transpose();
        RowPairs.Multiply(earlier, last, product);
        return product;
    }

    /// <summary>Contracts a half's product with the other factors of that half, those after the axis first.</summary>
    private StridedMatrix Contract(StridedMatrix product, Extent axes, int axis)
    {
        var memo = _memos[axis];
        if (axis + 1 < axes.End)
        {
            var later = KhatriRao(new(axis + 1, axes.End - axis - 1), ref _others);
            var sums = StridedMatrix.In(ref memo.PartialItems, product.Columns, product.Rows / later.Rows).Transpose();
            RowPairs.SumOverInner(sums, later, product);
            product = sums;
        }
        if (axis == axes.Start)
            return product;
        var cross = StridedMatrix.In(ref memo.CrossItems, product.Columns, _term.Form[axis].Rows).Transpose();
        RowPairs.SumOverOuter(KhatriRao(new(axes.Start, axis - axes.Start), ref _others), cross, product);
        return cross;
    }

    /// <summary>A copy of one factor, and what has been computed from it or for it.</summary>
    private sealed class Memo
    {
        public double[] CopyItems = [], GramItems = [], OthersGram = [], CrossItems = [];
        public double[] PrefixItems = [], PartialItems = [];
        public StridedMatrix Copy, Gram;
        public bool IsCopied, HasGram;
    }

    /// <summary>The data contracted with the factors of the other half of the axes.</summary>
    private sealed class Half
    {
        public StridedMatrix Product;
        public bool IsKnown;

        public ProductMemory Memory { get; } = new();
    }
}
