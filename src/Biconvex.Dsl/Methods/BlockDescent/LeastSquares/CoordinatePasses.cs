using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Exact coordinate steps with bounds and ℓ₁ terms. The rows share their Hessian, so a tile of rows, four registers
/// tall, takes each step together, and stays in the first-level cache for all its passes.
/// </summary>
internal sealed unsafe class CoordinatePasses(Coordinate[] components) : IGramMethod
{
    /// <summary>A tile's passes end once one gains less than this share of what its first did.</summary>
    private const double WorthAnother = 0.01;

    /// <summary>
    /// Components are taken in pairs, which halves the loads; an odd one is paired with one that stays at zero.
    /// </summary>
    private readonly int _rank = Simd.RoundUp(components.Length, 2);
    private readonly Rule[] _rules = new Rule[Simd.RoundUp(components.Length, 2)];
    private readonly double[] _couplings =
        new double[Simd.RoundUp(components.Length, 2) * Simd.RoundUp(components.Length, 2)];

    public void Improve(in StridedMatrix x, in StridedMatrix gram, in StridedMatrix cross, int passes, int threads)
    {
        for (var k = 0; k < components.Length; k++)
        {
            var (ridge, linear, shrink, lower, upper) = components[k];
            var flat = gram[k, k] + ridge > Tolerance.MinPivot ? 0 : GramPlan.Flat(gram);
            var curvature = gram[k, k] + ridge + flat;
            _rules[k] = new(curvature, 1 / curvature, linear / 2, shrink / 2, lower, upper);
            for (var l = 0; l < components.Length; l++)
                _couplings[k * _rank + l] = l == k ? flat : -gram[l, k];
        }
        var parts = WorkerPool.Parts(2L * passes * x.Count * _rank, x.Rows / (4 * Simd.Count));
        parts -= parts > 1 ? parts % 2 : 0;
        fixed (double* couplings = _couplings)
        fixed (Rule* rules = _rules)
            WorkerPool.Run(new Tiles(x, cross, couplings, rules, _rank, passes, parts), parts, threads);
    }

    /// <summary>
    /// A component's step: x = clamp(shrink(pull − Linear) × Inverse), where pull = p + Σ coupling × x.
    /// </summary>
    private readonly record struct Rule(
        double Curvature, double Inverse, double Linear, double L1Weights, double Lower, double Upper);

    private readonly struct Tiles(
        StridedMatrix factor, StridedMatrix cross, double* couplings, Rule* rules, int rank, int passes, int parts)
            : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var height = 4 * T.Count;
            var (start, count) = WorkerPool.Share(part, parts, factor.Rows, height);
            var tile = Scratchpad<Tiles>.StridedMatrix(height, 2 * rank);
            Entrywise.Clear(tile);
            fixed (double* x = tile)
            {
                for (var row = start; row < start + count; row += height)
                {
                    var rows = Math.Min(height, factor.Rows - row);
                    if (rows < height)
                        Entrywise.Clear(tile);
                    var own = tile.RowRange(0, rows).ColumnRange(0, factor.Columns);
                    Entrywise.Copy(factor.RowRange(row, rows), own);
                    Entrywise.Copy(cross.RowRange(row, rows), tile.RowRange(0, rows).ColumnRange(rank, factor.Columns));
                    var enough = WorthAnother * Pass<T>(x, x + rank * height);
                    for (var pass = 1; pass < passes && Pass<T>(x, x + rank * height) > enough;)
                        pass++;
                    Entrywise.Copy(own, factor.RowRange(row, rows));
                }
            }
        }

        /// <summary>Moves one register of a component, and returns by how much.</summary>
        [MethodImpl(Simd.Inline)]
        private static T Move<T>(double* x, T pull, Rule* rule)
            where T : struct, ISimd<T>
        {
            pull -= T.All(rule->Linear);
            if (rule->L1Weights != 0)
                pull -= T.Clamp(pull, T.All(-rule->L1Weights), T.All(rule->L1Weights));
            var moved = T.Clamp(pull * T.All(rule->Inverse), T.All(rule->Lower), T.All(rule->Upper));
            var change = moved - T.Load(x);
            moved.Store(x);
            return change;
        }

        /// <summary>Returns about how much the pass gained.</summary>
        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private double Pass<T>(double* x, double* p)
            where T : struct, ISimd<T>
        {
            nint one = T.Count, height = 4 * one, count = rank;
            var gain = default(T);
            for (nint k = 0; k < count; k += 2)
            {
                double* first = couplings + k * count, second = first + count, at = p + k * height;
                T a0 = T.Load(at), a1 = T.Load(at + one), a2 = T.Load(at + 2 * one), a3 = T.Load(at + 3 * one);
                T b0 = T.Load(at + 4 * one);
                T b1 = T.Load(at + 5 * one);
                T b2 = T.Load(at + 6 * one);
                T b3 = T.Load(at + 7 * one);
                at = x;
                for (nint l = 0; l < count; l++, at += height)
                {
                    T toFirst = T.All(first[l]), toSecond = T.All(second[l]);
                    T x0 = T.Load(at), x1 = T.Load(at + one), x2 = T.Load(at + 2 * one), x3 = T.Load(at + 3 * one);
                    a0 = T.MultiplyAdd(toFirst, x0, a0);
                    a1 = T.MultiplyAdd(toFirst, x1, a1);
                    a2 = T.MultiplyAdd(toFirst, x2, a2);
                    a3 = T.MultiplyAdd(toFirst, x3, a3);
                    b0 = T.MultiplyAdd(toSecond, x0, b0);
                    b1 = T.MultiplyAdd(toSecond, x1, b1);
                    b2 = T.MultiplyAdd(toSecond, x2, b2);
                    b3 = T.MultiplyAdd(toSecond, x3, b3);
                }

                var rule = rules + k;
                at = x + k * height;
                a0 = Move(at, a0, rule);
                a1 = Move(at + one, a1, rule);
                a2 = Move(at + 2 * one, a2, rule);
                a3 = Move(at + 3 * one, a3, rule);
                var link = T.All(second[k]);
                b0 = Move(at + 4 * one, T.MultiplyAdd(link, a0, b0), rule + 1);
                b1 = Move(at + 5 * one, T.MultiplyAdd(link, a1, b1), rule + 1);
                b2 = Move(at + 6 * one, T.MultiplyAdd(link, a2, b2), rule + 1);
                b3 = Move(at + 7 * one, T.MultiplyAdd(link, a3, b3), rule + 1);
                gain = T.MultiplyAdd(T.All(rule[0].Curvature), SumOfSquares(a0, a1, a2, a3), gain);
                gain = T.MultiplyAdd(T.All(rule[1].Curvature), SumOfSquares(b0, b1, b2, b3), gain);
            }
            return gain.Sum();
        }

        [MethodImpl(Simd.Inline)]
        private static T SumOfSquares<T>(T a, T b, T c, T d)
            where T : struct, ISimd<T> => T.MultiplyAdd(a, a, T.MultiplyAdd(b, b, T.MultiplyAdd(c, c, d * d)));
    }
}
