using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>The unknowns of the barrier problem, or a direction in them.</summary>
internal sealed class BarrierState(Layout layout, WorkArrays arrays)
{
    public double[] Point { get; } = arrays.Take<double>(layout.ColumnCount);

    /// <summary>One for each <see cref="Pair"/>.</summary>
    public double[] Gaps { get; } = arrays.Take<double>(Pair.MaxCount(layout));

    /// <summary>One for each row: a point in its cone, or minus its violation under a squared penalty.</summary>
    public double[] Slacks { get; } = arrays.Take<double>(layout.Rows.Length);

    public double[] Multipliers { get; } = arrays.Take<double>(layout.Rows.Length);

    /// <summary>One for each <see cref="Pair"/>.</summary>
    public double[] Duals { get; } = arrays.Take<double>(Pair.MaxCount(layout));

    /// <summary>
    /// Takes another state moved along a direction, by one length in the primal unknowns and another in the dual ones.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(BarrierState from, BarrierState direction, double primal, double dual, int pairCount)
    {
        Vectors.Add(from.Point, primal, direction.Point, Point);
        Vectors.Add(from.Gaps.AsSpan(0, pairCount), primal, direction.Gaps, Gaps);
        Vectors.Add(from.Slacks, primal, direction.Slacks, Slacks);
        Vectors.Add(from.Multipliers, dual, direction.Multipliers, Multipliers);
        Vectors.Add(from.Duals.AsSpan(0, pairCount), dual, direction.Duals, Duals);
    }
}

/// <summary>
/// A gap and a dual, both positive, whose product the barrier holds at μ. For a bound on a column, the gap is Sign ×
/// (value − Limit). For a limit on a row's multiplier, the dual is Sign × (multiplier − Limit), and the gap is the
/// row's slack or its violation. Both are kept as numbers of their own, because those differences would lose their
/// digits.
/// </summary>
/// <param name="Index">The column or the row.</param>
/// <param name="Sign">1 for a lower limit, and −1 for an upper one.</param>
/// <param name="Limit">Finite.</param>
internal readonly record struct Pair(int Index, int Sign, double Limit)
{
    public static int MaxCount(Layout layout) => 2 * layout.VariableCount + layout.PenalisedCount + layout.ScalarCount;
}
