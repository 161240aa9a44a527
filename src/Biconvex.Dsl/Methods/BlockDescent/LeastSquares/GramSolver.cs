using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Visits one factor: forms each fit's Gram matrix and product with the data, and hands their weighted sums to a
/// method.
/// </summary>
internal sealed class GramSolver(FitUse[] uses, Workspace workspace, IGramMethod method) : IBlockSolver
{
    private const int FewestPasses = 4, MaxPasses = 10;

    private readonly Fit[] _fits = Array.ConvertAll(uses, use => new Fit(use));

    /// <summary>
    /// A pass costs what the product would if the data were the factor's size, so a small factor of large data gets
    /// many.
    /// </summary>
    private readonly int _passes = (int)Math.Min(
        FewestPasses + uses.Sum(use => use.Term.Target.Count) / (4 * Math.Max(1L, uses[0].Factor.Count)), MaxPasses);
    private double[] _gram = [], _cross = [];

    [MethodImpl(Simd.Hot)]
    public double Visit(bool wantsValue, IMonitor monitor)
    {
        var x = _fits[0].Use.Factor.In(workspace.Values);
        foreach (var fit in _fits)
            fit.Form(workspace);
        if (!x.IsEmpty)
        {
            var (gram, cross) = _fits is [{ Weight: 1 } only] ? (only.Gram, only.Cross) : WeightedSums();
            method.Improve(x, gram, cross, _passes, workspace.Threads);
        }
        if (!wantsValue)
            return 0;
        var ownGram = FitProducts.GramOf(x, ref _gram, workspace.Threads);
        var value = 0.0;
        foreach (var fit in _fits)
            value += fit.Use.Weight * fit.Use.Term.Value(workspace, fit.Use.Side, fit.Cross, fit.Gram, ownGram);
        return value;
    }

    [MethodImpl(Simd.Hot)]
    private (StridedMatrix Gram, StridedMatrix Cross) WeightedSums()
    {
        StridedMatrix gram = StridedMatrix.Like(ref _gram, _fits[0].Gram);
        StridedMatrix cross = StridedMatrix.Like(ref _cross, _fits[0].Cross);
        Entrywise.Clear(gram);
        Entrywise.Clear(cross);
        foreach (var fit in _fits)
        {
            Entrywise.AddScaled(gram, fit.Weight, fit.Gram);
            Entrywise.AddScaled(cross, fit.Weight, fit.Cross);
        }
        return (gram, cross);
    }

    /// <summary>The other factor has always moved since the last visit, so nothing is remembered.</summary>
    private sealed class Fit(FitUse use)
    {
        private readonly CrossMemory _memory = new();
        private double[] _gram = [];

        public FitUse Use => use;

        public double Weight => use.Weight * use.Term.Weight;

        public StridedMatrix Gram { get; private set; }

        public StridedMatrix Cross { get; private set; }

        [MethodImpl(Simd.Hot)]
        public void Form(Workspace workspace)
        {
            var other = use.Other.In(workspace.Values);
            Gram = FitProducts.GramOf(other, ref _gram, workspace.Threads);
            Cross = use.Term.Target.Multiply(use.Side, other, _memory, workspace.Threads);
        }
    }
}
