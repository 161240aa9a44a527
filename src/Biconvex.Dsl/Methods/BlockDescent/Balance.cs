using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Moves scale between the factors of a product to where their penalties are least. The product does not change, so no
/// term does, and sweeps make this move only slowly. Each component is scaled by itself; two free factors under a ridge
/// become X M and Y M⁻¹, for the best symmetric M.
/// </summary>
internal sealed class Balance
{
    /// <summary>A move that gains less than this share of the penalties is not made.</summary>
    private const double LeastGain = 1e-13;

    /// <summary>
    /// This share of the trace is added to a Gram matrix, so that a vanished component is left alone.
    /// </summary>
    private const double Floor = 1e-9;

    private const int ScaleIterations = 20;

    private readonly ProximableStructure _structure;
    private readonly View[] _factors;
    private readonly bool _mixesComponents;
    private double[] _gram = [];

    private Balance(ProximableStructure structure, View[] factors, bool hasHeldFactor)
    {
        _structure = structure;
        _factors = factors;
        _mixesComponents = factors.Length == 2 && !hasHeldFactor && Array.TrueForAll(factors, factor =>
            Coordinate.Of(structure, factor.Offset) is { HasClosedForm: true, Linear: 0, Ridge: > 0 }
            && Array.TrueForAll(structure.Coefficients, values => values is null || IsEven(values, factor)));
    }

    /// <summary>Turns one shard's penalties into those of the whole; null on one machine.</summary>
    public Action<Span<double>>? Total { get; set; }

    public bool MixesComponents => _mixesComponents;

    /// <summary>
    /// Null unless all terms hold one and the same product, with two or more factors that are not held. Those must be
    /// penalised, and free to be scaled.
    /// </summary>
    public static Balance? TryCreate(Problem problem, ProximableStructure structure)
    {
        if ((structure.Ridge ?? structure.L1Weights ?? structure.Linear) is null
            || problem.Terms is not [LossTerm first, ..]
            || Array.Exists(structure.Blocks, block => block.Groups.Length > 0)
            || first.Form.OnlyProduct is not { } factors
            || Array.Exists(factors, factor => factor.Count == 0 || factor.Offset >= problem.Binder.HeldEnd))
            return null;
        var free = Array.FindAll(factors, factor => factor.Offset < problem.VariableCount);
        var variables = Array.ConvertAll(free, factor => problem.VariableAt(factor.Offset).Slots);
        bool IsInFactor(int slot) =>
            Array.Exists(variables, variable => slot >= variable.Offset && slot < variable.Offset + variable.Count);
        var isInvariant = problem.Terms.All(term => term is LossTerm { Pieces.Count: 1 } loss
            && loss.Form.OnlyProduct is { } own
            && own.Length == factors.Length
            && Array.TrueForAll(own, factor => Array.Exists(factors, factor.IsSameAs))
            && !loss.SlotsBesideProduct().Any(IsInFactor));
        return isInvariant && free.Length > 1 && Array.TrueForAll(variables, variable => IsCone(structure, variable))
            ? new(structure, free, hasHeldFactor: free.Length < factors.Length)
            : null;
    }

    /// <summary>Moves a point, and another in the same way.</summary>
    public void Apply(double[] point, double[] companion, int threads)
    {
        if (_mixesComponents)
            Mix(point, companion, threads);
        for (var k = 0; !_mixesComponents && k < _factors[0].Columns; k++)
            Scale(k, point, companion);
    }

    private static bool IsEven(double[] values, View factor) =>
        values.AsSpan(factor.Offset..(factor[factor.Rows - 1, factor.Columns - 1] + 1)).IsEven();

    private static bool IsCone(ProximableStructure structure, View variable) =>
        IsZeroOrInfinite(structure.Lower.AsSpan(variable.Offset, variable.Count))
        && IsZeroOrInfinite(structure.Upper.AsSpan(variable.Offset, variable.Count));

    private static bool IsZeroOrInfinite(Span<double> bounds) =>
        !(bounds.IsEven() ? bounds[..1] : bounds)
            .ContainsAnyExcept(0, double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>A symmetric matrix to a power and to its negative.</summary>
    private static (StridedMatrix Power, StridedMatrix Inverse) Powers(in StridedMatrix matrix, double exponent)
    {
        var order = matrix.Rows;
        var eigen = new SymmetricEigen(order);
        eigen.Decompose(matrix.Span);
        var values = eigen.Values.ToArray();
        StridedMatrix Composed(double power)
        {
            var result = new StridedMatrix(new double[order * order], 0, order, order, 1, order);
            for (var k = 0; k < order; k++)
                eigen.Values[k] = Math.Pow(values[k], power);
            eigen.Compose(result.Span);
            return result;
        }
        return (Composed(exponent), Composed(-exponent));
    }

    /// <summary>M A M.</summary>
    private static StridedMatrix Congruent(in StridedMatrix m, in StridedMatrix a)
    {
        var both = new StridedMatrix(new double[2 * a.Count], 0, a.Rows, 2 * a.Rows, 1, a.Rows);
        DenseProduct.Set(both.ColumnRange(0, a.Rows), m, a);
        DenseProduct.Set(both.ColumnRange(a.Rows, a.Rows), both.ColumnRange(0, a.Rows), m);
        return both.ColumnRange(a.Rows, a.Rows);
    }

    private static double Trace(in StridedMatrix a)
    {
        var trace = 0.0;
        for (var k = 0; k < a.Rows; k++)
            trace += a[k, k];
        return trace;
    }

    /// <summary>The penalties are tr P S + tr Q S⁻¹ for S = M², and least where S P S = Q.</summary>
    private void Mix(double[] point, double[] companion, int threads)
    {
        var p = PenaltyMatrix(_factors[0], point, threads);
        var q = PenaltyMatrix(_factors[1], point, threads);
        var before = Trace(p) + Trace(q);
        if (!double.IsNormal(before))
            return;
        for (var k = 0; k < p.Rows; k++)
        {
            p[k, k] += Floor * before;
            q[k, k] += Floor * before;
        }
        var (root, inverseRoot) = Powers(p, 0.5);
        var mean = Powers(Congruent(root, q), 0.5).Power;
        if (!double.IsFinite(Trace(mean)))
            return;
        var (m, inverse) = Powers(Congruent(inverseRoot, mean), 0.5);
        var gain = Trace(p) + Trace(q) - Trace(Congruent(m, p)) - Trace(Congruent(inverse, q));
        if (!(gain > LeastGain * before))
            return;
        foreach (var slots in (ReadOnlySpan<double[]>)[point, companion])
        {
            RightProduct.Apply(_factors[0].In(slots), m, threads);
            RightProduct.Apply(_factors[1].In(slots), inverse, threads);
        }
    }

    private StridedMatrix PenaltyMatrix(View factor, double[] point, int threads)
    {
        var matrix = new StridedMatrix(
            new double[factor.Columns * factor.Columns], 0, factor.Columns, factor.Columns, 1, factor.Columns);
        Entrywise.AddScaled(
            matrix, _structure.Ridge![factor.Offset], FitProducts.GramOf(factor.In(point), ref _gram, threads));
        Total?.Invoke(matrix.Span);
        return matrix;
    }

    /// <summary>
    /// The penalties are Σ R s² + L s over scales whose product is 1, and least where each 2 R s² + L s is one and the
    /// same μ.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Scale(int component, double[] point, double[] companion)
    {
        Span<(double Square, double Linear, double Scale)> axes = stackalloc (double, double, double)[_factors.Length];
        var before = 0.0;
        for (var axis = 0; axis < axes.Length; axis++)
        {
            var (square, linear) = Penalties(_factors[axis].Column(component, ""), point);
            if (linear < 0 || !double.IsNormal(square + linear))
                return;
            axes[axis] = (square, linear, 1);
            before += square + linear;
        }
        var mu = before / axes.Length;
        var excess = 1.0;
        for (var iteration = 0; iteration < ScaleIterations; iteration++)
        {
            mu /= excess;
            var product = 1.0;
            foreach (ref var axis in axes)
                product *=
                    axis.Scale = 2 * mu / (axis.Linear + Math.Sqrt(axis.Linear * axis.Linear + 8 * axis.Square * mu));
            excess = Math.Pow(product, 1.0 / axes.Length);
        }
        var after = 0.0;
        foreach (ref var axis in axes)
        {
            axis.Scale /= excess;
            after += (axis.Square * axis.Scale + axis.Linear) * axis.Scale;
        }
        if (!(after < (1 - LeastGain) * before))
            return;
        for (var axis = 0; axis < axes.Length; axis++)
        {
            for (var i = 0; i < _factors[axis].Rows; i++)
            {
                point[_factors[axis][i, component]] *= axes[axis].Scale;
                companion[_factors[axis][i, component]] *= axes[axis].Scale;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private (double Square, double Linear) Penalties(View column, double[] point)
    {
        var square = 0.0;
        var linear = 0.0;
        for (var i = 0; i < column.Rows; i++)
        {
            var x = point[column[i, 0]];
            var coordinate = Coordinate.Of(_structure, column[i, 0]);
            square += coordinate.Ridge * x * x;
            linear += coordinate.Linear * x + coordinate.L1Weights * Math.Abs(x);
        }
        Span<double> both = [square, linear];
        Total?.Invoke(both);
        return (both[0], both[1]);
    }
}
