using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// Sums adjoint × second partial × the outer product of the operands' gradients into the upper triangle of a Hessian.
/// </summary>
internal sealed class HessianPlan
{
    private readonly List<SecondDerivative> _curvatures;

    /// <summary>
    /// The entry that each product of two gradient entries is added to, in the order of <see cref="Run"/>.
    /// </summary>
    private readonly int[] _targets;

    private HessianPlan(List<SecondDerivative> bends, int pairs, ReadOnlySpan<int> columns, int order)
    {
        _curvatures = bends;
        _targets = new int[pairs];
        var rowOf = new int[pairs];
        var firstPair = new int[order + 2];
        var pair = 0;
        foreach (var curvature in bends)
        {
            for (var p = curvature.Left.Start; p < curvature.Left.End; p++)
            {
                Deadline.PollItems(curvature.Right.Count);
                for (var q = curvature.IsSquare ? p : curvature.Right.Start; q < curvature.Right.End; q++, pair++)
                {
                    rowOf[pair] = Math.Min(columns[p], columns[q]);
                    _targets[pair] = Math.Max(columns[p], columns[q]);
                    firstPair[rowOf[pair] + 2]++;
                }
            }
        }
        for (var row = 2; row < firstPair.Length; row++)
            firstPair[row] += firstPair[row - 1];
        var byRow = new int[pairs];
        for (pair = 0; pair < pairs; pair++)
            byRow[firstPair[rowOf[pair] + 1]++] = pair;
        Pattern = Merge(byRow, firstPair, order);
    }

    public SparsePattern Pattern { get; }

    public int ProductCount => _targets.Length;

    /// <summary>Null if it would take more multiplications than the budget.</summary>
    public static HessianPlan? Create(StepGraph graph, GradientPlan gradients, int order, long budget)
    {
        List<SecondDerivative> bends = new(graph.Seconds.Length);
        var pairs = 0L;
        var seconds = graph.Seconds;
        for (var partial = 0; partial < seconds.Length; partial++)
        {
            var (result, left, right) = seconds[partial];
            var curvature =
                new SecondDerivative(partial, result, gradients.Of(left), gradients.Of(right), left == right);
            if (!gradients.IsReached(result) || curvature.Left.Count == 0 || curvature.Right.Count == 0)
                continue;
            pairs += curvature.IsSquare
                ? curvature.Left.Count * (curvature.Left.Count + 1L) / 2
                : (long)curvature.Left.Count * curvature.Right.Count;
            bends.Add(curvature);
        }
        return pairs > budget ? null : new(bends, (int)pairs, gradients.Columns, order);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TProduct>(
        double[] partials, double[] adjoints, double[] gradients, ReadOnlySpan<int> columns, double[] hessian)
        where TProduct : struct, IDerivativeProduct
    {
        Deadline.Poll(ProductCount);
        Array.Clear(hessian);
        var targets = _targets;
        var pair = 0;
        foreach (ref readonly var curvature in CollectionsMarshal.AsSpan(_curvatures))
        {
            var adjoint = adjoints[curvature.Result];
            var weight = adjoint == 0 ? 0 : TProduct.Times(adjoint, partials[curvature.Partial]);
            for (var p = curvature.Left.Start; p < curvature.Left.End; p++)
            {
                var left = TProduct.Times(weight, gradients[p]);
                if (curvature.IsSquare)
                {
                    for (var q = p; q < curvature.Right.End; q++)
                        hessian[targets[pair++]] += TProduct.Times(2 * left, gradients[q]);
                }
                else
                {
                    for (var q = curvature.Right.Start; q < curvature.Right.End; q++)
                        hessian[targets[pair++]] +=
                            TProduct.Times((columns[p] == columns[q] ? 2 : 1) * left, gradients[q]);
                }
            }
        }
    }

    /// <summary>
    /// Gives each distinct column of each row an entry, and turns the targets from columns into entries.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SparsePattern Merge(int[] byRow, int[] firstPair, int order)
    {
        var starts = new int[order + 1];
        var position = new int[order];
        Array.Fill(position, -1);
        List<int> columns = new(2 * order);
        for (var row = 0; row < order; row++)
        {
            var pairs = byRow.AsSpan(firstPair[row], firstPair[row + 1] - firstPair[row]);
            Deadline.PollItems(2L * pairs.Length);
            foreach (var pair in pairs)
            {
                if (position[_targets[pair]] >= starts[row])
                    continue;
                position[_targets[pair]] = columns.Count;
                columns.Add(_targets[pair]);
            }
            CollectionsMarshal.AsSpan(columns)[starts[row]..].Sort();
            for (var entry = starts[row]; entry < columns.Count; entry++)
                position[columns[entry]] = entry;
            foreach (var pair in pairs)
                _targets[pair] = position[_targets[pair]];
            starts[row + 1] = columns.Count;
        }
        return new(starts, [.. columns]);
    }

    private readonly record struct SecondDerivative(int Partial, int Result, Extent Left, Extent Right, bool IsSquare);
}
