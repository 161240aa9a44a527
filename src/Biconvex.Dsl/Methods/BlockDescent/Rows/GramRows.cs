using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>Plain least squares, which costs every row x G xᵀ − 2 x pᵀ with one Gram matrix G.</summary>
internal sealed unsafe class GramRows(FactorUse use, int[] components) : RowPart(use, components)
{
    private readonly bool _isInOrder = components.SequenceEqual(Enumerable.Range(0, use.Term.Form.Rank));
    private double[] _hessianItems = [];
    private StridedMatrix _hessian, _cross;
    private double _twiceWeight;

    /// <summary>That of every row.</summary>
    public StridedMatrix Hessian => _hessian;

    public override double Prepare(Workspace workspace)
    {
        var fit = Use.Term.Fit!.Value;
        var products = FitProducts.Of(Use.Term, workspace);
        var gram = products.Gram(Use.Index);
        _twiceWeight = 2 * Use.Weight * fit.Weight;
        _cross = products.Cross(Use.Index);
        _hessian = StridedMatrix.In(ref _hessianItems, Order.Length, Order.Length);
        for (var l = 0; l < Order.Length; l++)
        {
            for (var k = 0; k < Order.Length; k++)
                _hessian[k, l] = Order[k] == Absent || Order[l] == Absent ? 0 : _twiceWeight * gram[Order[k], Order[l]];
        }
        return _twiceWeight / 2 * fit.Target.SumSquares;
    }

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
