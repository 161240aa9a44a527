using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Visits one factor: forms each fit's Gram matrix and product with the data, and hands their weighted sums to a
/// method.
/// </summary>
internal sealed class GramSolver : IBlockSolver
{
    private const int FewestPasses = 4, MaxPasses = 10;

    private readonly FactorUse[] _uses;
    private readonly View _factor;
    private readonly Workspace _workspace;
    private readonly IGramMethod _method;
    private readonly int _passes;
    private double[] _gram = [], _cross = [];

    public GramSolver(FactorUse[] uses, View factor, Workspace workspace, IGramMethod method)
    {
        _uses = uses;
        _factor = factor;
        _workspace = workspace;
        _method = method;

        // A pass costs what the product would if the data were the factor's size, so a small factor gets many.
        var cells = 0L;
        foreach (var use in uses)
            cells += use.Term.Fit!.Value.Target.Count;
        _passes = (int)Math.Min(FewestPasses + cells / (4 * Math.Max(1L, factor.Count)), MaxPasses);
    }

    public double Visit(Aim aim, IMonitor monitor)
    {
        var x = _factor.In(_workspace.Values);
        var gram = default(StridedMatrix);
        var cross = default(StridedMatrix);
        foreach (var use in _uses)
        {
            var products = FitProducts.Of(use.Term, _workspace);
            var weight = use.Weight * use.Term.Fit!.Value.Weight;
            Accumulate(ref gram, ref _gram, weight, products.Gram(use.Index));
            Accumulate(ref cross, ref _cross, weight, products.Cross(use.Index));
        }
        _method.Improve(x, gram, cross, _passes, _workspace.Threads);
        var value = 0.0;
        foreach (var use in aim == Aim.Value ? _uses : [])
            value += use.Weight * FitProducts.Of(use.Term, _workspace).Value(use.Index);
        return value;
    }

    /// <summary>A lone matrix of weight 1 is used as it is.</summary>
    private void Accumulate(ref StridedMatrix sum, ref double[] buffer, double weight, in StridedMatrix matrix)
    {
        if (_uses.Length == 1 && weight == 1)
        {
            sum = matrix;
            return;
        }
        if (sum.IsEmpty)
            Entrywise.Clear(sum = StridedMatrix.Like(ref buffer, matrix));
        Entrywise.AddScaled(sum, weight, matrix);
    }
}
