using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>Plain least squares, which costs every row x G xᵀ − 2 x pᵀ with one Gram matrix G.</summary>
internal sealed unsafe class GramRows(FactorUse use, int[] components) : RowPart(use, components)
{
    private readonly bool _isInOrder = components.SequenceEqual(Enumerable.Range(0, use.Term.Form.Rank));
    private double[] _hessianItems = [], _gramItems = [];
    private StridedMatrix _hessian, _cross;
    private double _twiceWeight;

    /// <summary>That of every row.</summary>
    public StridedMatrix Hessian => _hessian;

    /// <summary>The data, with a row for each of ours, if it is sparse.</summary>
    public SparseRows? SparseTargets { get; } =
        (use.Term.Fit!.Value.Target as SparseColumn)?.Rows(isTransposed: use.Index == 1);

    /// <summary>
    /// Whether the unknowns are all the components of both, and multiply one and the same other factor.
    /// </summary>
    public bool HasFeaturesOf(RowPart other) =>
        _isInOrder && Use.Term.Form.Axes == 2 && Order.SequenceEqual(other.Order)
        && other.Use.Term.Form[1 - other.Use.Index].Matrix?.IsSameAs(Use.Term.Form[1 - Use.Index].Matrix!.Value)
            == true;

    public override double Prepare(Workspace workspace)
    {
        var products = FitProducts.Of(Use.Term, workspace);
        _cross = products.Cross(Use.Index);
        return Prepare(products.Gram(Use.Index));
    }

    /// <summary>Prepares for <see cref="SubtractPull"/> alone, given the other factor.</summary>
    public double Prepare(in StridedMatrix features, int threads) =>
        Prepare(FitProducts.GramOf(features, ref _gramItems, threads));

    /// <summary>Adds the gradient at 0 of one row of <see cref="SparseTargets"/>, given a table of features.</summary>
    [MethodImpl(Simd.Inline)]
    public void SubtractPull<T>(int row, double* table, nint width, double* into)
        where T : struct, ISimd<T> => SparseTargets!.AddProduct<T>(row, -_twiceWeight, table, width, width, into);

    /// <summary>Adds the gradients at 0 of some rows, each as a column.</summary>
    public void SubtractPulls(Extent rows, in StridedMatrix into)
    {
        var pulls = _cross.RowRange(rows.Start, rows.Count).Transpose();
        if (_isInOrder)
            Entrywise.AddScaled(into, -_twiceWeight, pulls);
        for (var k = 0; !_isInOrder && k < Order.Length; k++)
        {
            if (Order[k] != Absent)
                Entrywise.AddScaled(into.RowRange(k, 1), -_twiceWeight, pulls.RowRange(Order[k], 1));
        }
    }

    public override void Add(in Panel panel, Expansion expansion)
    {
        DenseProduct.Set(panel.Lines(panel.Spare, panel.Unknowns), panel.Lines(panel.X, panel.Unknowns), _hessian);
        Simd.Run(new Adder(this, panel, expansion));
    }

    private double Prepare(in StridedMatrix gram)
    {
        var fit = Use.Term.Fit!.Value;
        _twiceWeight = 2 * Use.Weight * fit.Weight;
        _hessian = StridedMatrix.In(ref _hessianItems, Order.Length, Order.Length);
        for (var l = 0; l < Order.Length; l++)
        {
            for (var k = 0; k < Order.Length; k++)
                _hessian[k, l] = Order[k] == Absent || Order[l] == Absent ? 0 : _twiceWeight * gram[Order[k], Order[l]];
        }
        return _twiceWeight / 2 * fit.Target.SumSquares;
    }

    private readonly struct Adder(GramRows rows, Panel panel, Expansion expansion) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var cross = rows._cross;
            var stride = panel.Stride;
            for (var k = 0; k < panel.Unknowns; k++)
            {
                var component = rows.Order[k];
                for (var i = 0; component != Absent && i < panel.Rows.Count; i++)
                {
                    var curved = panel.Spare[k * stride + i];
                    var pull = rows._twiceWeight * cross[panel.Rows.Start + i, component];
                    panel.Values[i] += panel.X[k * stride + i] * (curved / 2 - pull);
                    panel.Gradient[k * stride + i] += curved - pull;
                }
            }
            var line = panel.Hessian;
            for (var l = 0; expansion != Expansion.Value && l < panel.Unknowns; l++)
            {
                foreach (var entry in rows._hessian.ColumnRange(l, 1).Span[..(l + 1)])
                {
                    for (var i = 0; i < panel.Height; i += T.Count)
                        (T.Load(line + i) + T.All(entry)).Store(line + i);
                    line += stride;
                }
            }
        }
    }
}
