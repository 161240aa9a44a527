using System.Runtime.CompilerServices;
using Biconvex.Dsl.Cones;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>Turns a point, and whatever is known of its multipliers, into a state near the central path.</summary>
internal sealed class BarrierStart(LiftedProblem lifted, Barrier barrier)
{
    /// <summary>
    /// The push into the interior, as a share of √μ, and how it shrinks where the model is undefined.
    /// </summary>
    private const double PushShare = 0.3, PushDecay = 0.1;

    /// <summary>A multiplier starts within this share of its penalty.</summary>
    private const double PenaltyShare = 0.9;

    /// <summary>The least relative gap, which keeps its dual finite.</summary>
    private const double MinGap = 1e-16;

    private const int MaxAttempts = 12;

    private readonly Layout _layout = lifted.Layout;
    private readonly double[] _given = lifted.Arrays.Take<double>(lifted.Layout.ColumnCount);
    private readonly double[] _inverse = lifted.Arrays.Take<double>(lifted.Layout.Rows.Length);

    /// <summary>The largest share of its size by which anything is moved into the interior.</summary>
    private double Push => PushShare * Math.Sqrt(barrier.Mu / lifted.Sizes.Level);

    /// <summary>
    /// Completes a state that holds a point and multipliers, and evaluates it. Fails if the model is defined nowhere
    /// near.
    /// </summary>
    /// <param name="state">
    /// The lifted problem's gradients are those of its point and multipliers, or zero if nothing is known.
    /// </param>
    /// <param name="meetsRows">
    /// Whether violations take up the rows' values at once, and are not left to Newton's steps.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryComplete(BarrierState state, bool meetsRows)
    {
        if (!TryMoveInside(state))
            return false;
        Array.Clear(state.Slacks);
        for (var row = 0; row < _layout.ScalarCount; row++)
            state.Multipliers[row] = meetsRows && double.IsFinite(lifted.MaxMultipliers[row])
                ? CentralMultiplier(row)
                : StartingMultiplier(row, state.Multipliers[row]);
        var pairs = barrier.Pairs;
        for (var k = 0; k < pairs.Length; k++)
        {
            var (index, sign, limit) = pairs[k];
            if (k < barrier.FirstRowPair)
            {
                state.Gaps[k] = Math.Max(sign * (state.Point[index] - limit), MinGap * lifted.Sizes.Columns[index]);
                state.Duals[k] = barrier.Mu / state.Gaps[k];
            }
            else
            {
                state.Duals[k] = Math.Max(sign * (state.Multipliers[index] - limit), MinGap * Math.Abs(limit));
                state.Gaps[k] = barrier.Mu / state.Duals[k];
            }
        }
        for (var row = 0; row < _layout.PenalisedCount; row++)
            state.Slacks[row] = -lifted.DualRegularisation[row] * state.Multipliers[row];
        foreach (var cone in lifted.Cones)
            CompleteCone(cone, state);
        return barrier.Evaluate(state);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryMoveInside(BarrierState state)
    {
        var point = state.Point;
        point.CopyTo(_given, 0);
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            var share = Math.Pow(PushDecay, attempt);
            for (var column = 0; column < _layout.VariableCount; column++)
            {
                var lower = lifted.Lower[column];
                var upper = lifted.Upper[column];
                var pull = lifted.LagrangianGradient[column];
                var size = lifted.Sizes.Columns[column];
                var max = (upper - lower) / 3;
                lower += share * Math.Min(Distance(pull, size), max);
                upper -= share * Math.Min(Distance(-pull, size), max);
                point[column] = Math.Clamp(_given[column], lower, Math.Max(lower, upper));
            }
            foreach (var call in _layout.AtomCalls)
            {
                var weight = 0.0;
                for (var row = call.Rows.Start; row < call.Rows.End; row++)
                    weight += _layout.Rows[row].Epigraph < 0 ? 0 : state.Multipliers[row];
                point[call.Column] = share * Distance(weight / 2, lifted.Sizes.Columns[call.Column]);
            }
            if (lifted.Evaluate(point, AtomMode.Raised))
                return true;
        }
        return false;
    }

    /// <summary>How far from a limit the barrier balances a derivative towards it.</summary>
    private double Distance(double pull, double size) => Math.Min(Push * size, barrier.Mu / Math.Max(pull, 0));

    private double StartingMultiplier(int row, double known)
    {
        var min = lifted.MinMultipliers[row];
        var max = lifted.MaxMultipliers[row];
        var value = lifted.Values[row];
        if (min < 0)
            return Math.Clamp(known, PenaltyShare * min, PenaltyShare * max);
        var slack = row >= _layout.PenalisedCount && value < 0
            ? -value
            : Math.Max(-value, Distance(known, lifted.Sizes.Rows[row]));
        return Math.Min(barrier.Mu / slack, PenaltyShare * max);
    }

    /// <summary>
    /// The multiplier at which the row's slack and violation, each μ over its dual, cancel its value.
    /// </summary>
    private double CentralMultiplier(int row)
    {
        var width = lifted.MaxMultipliers[row] - lifted.MinMultipliers[row];
        var value = lifted.Values[row];
        var ratio = Math.Abs(value) * width / (2 * barrier.Mu);
        var nearer = width / (1 + ratio + Math.Sqrt(1 + ratio * ratio));
        return value < 0 ? lifted.MinMultipliers[row] + nearer : lifted.MaxMultipliers[row] - nearer;
    }

    private void CompleteCone(Cone cone, BarrierState state)
    {
        for (var row = cone.Place.Rows.Start; row < cone.Place.Rows.End; row++)
            state.Slacks[row] = -lifted.Values[row];
        cone.Invert(cone.Of(state.Slacks), cone.Of(_inverse));
        for (var row = cone.Place.Rows.Start; row < cone.Place.Rows.End; row++)
            state.Multipliers[row] = barrier.Mu * _inverse[row];
    }
}
