using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>The partials of ‖A − X Yᵀ‖². Only a Hessian gets them one by one; sizes come from a few products.</summary>
internal readonly struct MatrixFitPartials(LossTerm term, Workspace workspace, Partials partials)
{
    private readonly FitProducts _products = FitProducts.Of(term, workspace);
    private readonly PlainFit _fit = term.Fit!.Value;
    private readonly View _x = term.Form[0].Matrix!.Value, _y = term.Form[1].Matrix!.Value;

    /// <summary>Whether this serves a term in a mode. The residuals of dense data are quicker by tiles.</summary>
    public static bool Serves(LossTerm term, PartialsMode mode) =>
        term is { Fit.Target: var target, Form.Axes: 2 }
        && (mode != PartialsMode.GradientSizes || target is SparseColumn);

    public void Give()
    {
        switch (partials.Mode)
        {
            case PartialsMode.ValueSizes:
                MeasureValue();
                break;
            case PartialsMode.GradientSizes:
                MeasureGradient();
                break;
            case PartialsMode.Curvature:
                EstimateCurvature(0);
                EstimateCurvature(1);
                break;
            default:
                GiveOwn(0);
                GiveOwn(1);
                GiveMixed();
                break;
        }
    }

    /// <summary>Σ 2 |residual| × (|A| + 2 |X| |Y|ᵀ), bounded by the product of their norms.</summary>
    private void MeasureValue()
    {
        StridedMatrix left = _products.Gram(0), right = _products.Gram(1);
        var size = Math.Sqrt(_fit.Target.SumSquares);
        for (var k = 0; k < left.Rows; k++)
            size += 2 * Math.Sqrt(left[k, k] * right[k, k]);
        partials.Sizes[term.Result] += 2 * Math.Sqrt(Math.Abs(_fit.Weight * workspace.Values[term.Result]))
            * Math.Sqrt(Math.Abs(_fit.Weight)) * size;
    }

    private void MeasureGradient()
    {
        var ofResidual = 2 * Math.Abs(_fit.Weight) * partials.Backward[term.Result];
        var ofData = 2 * partials.InnerShare * Math.Abs(_fit.Weight * workspace.Adjoints[term.Result]);
        if (ofResidual == 0 && ofData == 0)
            return;
        SizedFactor x = Sized(_x, ref _products.LeftSpare), y = Sized(_y, ref _products.RightSpare);
        ((SparseColumn)_fit.Target).AddSizes(x, y, ofResidual, ofData, workspace.Threads);
        x.AddProductSizes(2 * ofData, y, workspace.Threads);
        y.AddProductSizes(2 * ofData, x, workspace.Threads);
    }

    private SizedFactor Sized(View factor, ref double[] spare)
    {
        var magnitudes = StridedMatrix.In(ref spare, factor.Rows, factor.Columns);
        Entrywise.Abs(factor.In(workspace.Values), magnitudes);
        return new(factor.In(workspace.Values), magnitudes, factor.In(partials.Backward));
    }

    [MethodImpl(Simd.Hot)]
    private void EstimateCurvature(int axis)
    {
        var weight = 2 * _fit.Weight * workspace.Adjoints[term.Result];
        var stiffness = partials.Backward[term.Result];
        StridedMatrix gram = _products.Gram(axis);
        StridedMatrix curvature = (axis == 0 ? _x : _y).In(partials.Backward);
        StridedMatrix gradient = stiffness == 0 ? default : Gradient(axis);
        for (var k = 0; k < curvature.Columns; k++)
        {
            var second = weight * gram[k, k];
            for (var i = 0; i < curvature.Rows; i++)
                curvature[i, k] += stiffness == 0 ? second : second + stiffness * gradient[i, k] * gradient[i, k];
        }
    }

    private StridedMatrix Gradient(int axis)
    {
        var gradient = StridedMatrix.In(ref _products.LeftSpare, (axis == 0 ? _x : _y).Rows, _x.Columns);
        Entrywise.Clear(gradient);
        _products.AddGradient(axis, 1, gradient);
        return gradient;
    }

    /// <summary>The gradient in one factor, and the Hessian within each of its rows.</summary>
    [MethodImpl(Simd.Hot)]
    private void GiveOwn(int axis)
    {
        var factor = axis == 0 ? _x : _y;
        var gram = _products.Gram(axis);
        var gradient = Gradient(axis);
        for (var i = 0; i < factor.Rows && !partials.IsFull; i++)
        {
            for (var k = 0; k < factor.Columns; k++)
            {
                partials.First(term.Result, factor[i, k], gradient[i, k]);
                partials.Second(term.Result, factor[i, k], 2 * _fit.Weight * gram[k, k], Blocks.All);
                for (var l = 0; l < k; l++)
                    partials.Second(term.Result, factor[i, k], factor[i, l], 2 * _fit.Weight * gram[k, l], Blocks.All);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void GiveMixed()
    {
        StridedMatrix x = _products.Factor(0), y = _products.Factor(1);
        for (var i = 0; i < x.Rows; i++)
        {
            for (var j = 0; j < y.Rows; j++)
            {
                if (partials.IsFull)
                    return;
                var residual = -_fit.Target[i, j];
                for (var k = 0; k < x.Columns; k++)
                    residual += x[i, k] * y[j, k];
                for (var k = 0; k < x.Columns; k++)
                {
                    for (var l = 0; l < x.Columns; l++)
                        partials.Second(
                            term.Result,
                            _x[i, k],
                            _y[j, l],
                            2 * _fit.Weight * (y[j, k] * x[i, l] + (k == l ? residual : 0)),
                            Blocks.All);
                }
            }
        }
    }
}
