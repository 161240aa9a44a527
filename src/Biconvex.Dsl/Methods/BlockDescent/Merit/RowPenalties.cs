using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The penalties of the rows that are not proximable, smoothed about multipliers λ, so that each has the derivative y =
/// clip(λ + μg).
/// </summary>
internal sealed class RowPenalties(Evaluator evaluator, ProximableStructure structure)
{
    private const double FirstBoost = 3, BoostGrowth = 3, MaxBoost = 1e12;

    private readonly int[] _rows = [.. structure.PenalisedRows];
    private readonly State[] _states = new State[structure.PenalisedRows.Count];
    private readonly double[] _derivatives =
        new double[structure.PenalisedRows.Count > 0 ? evaluator.Problem.Rows.Length : 0];
    private readonly double[] _stiffness =
        new double[structure.PenalisedRows.Count > 0 ? evaluator.Problem.Rows.Length : 0];
    private Subproblem _subproblem = null!;
    private Sensitivity? _sensitivity;

    public bool IsEmpty => _rows.Length == 0;

    /// <summary>y for every row as of the last <see cref="Evaluate"/>, or nothing if no row is penalised.</summary>
    public ReadOnlySpan<double> Derivatives => _derivatives;

    /// <summary>
    /// As of the last <see cref="Evaluate"/>, how far the derivatives are from the multipliers: Σ (y − λ)² / μ.
    /// </summary>
    public double Gap { get; private set; }

    /// <summary>
    /// As of the last <see cref="Evaluate"/>, whether a violated row's derivative has reached its penalty.
    /// </summary>
    public bool IsSaturated { get; private set; }

    public void Begin(Subproblem subproblem, Iterate iterate)
    {
        _subproblem = subproblem;
        Array.Clear(_derivatives);
        for (var k = 0; k < _rows.Length; k++)
            _states[k] = new() { Multiplier = iterate.Multipliers[_rows[k]], Boost = FirstBoost, Size = 1, Unit = 1 };
    }

    /// <summary>
    /// Sets each μ so that a row is about as stiff as the objective, which has this curvature and holds about this much
    /// energy.
    /// </summary>
    public void Measure(ReadOnlySpan<double> curvature, Extent moving, double energy)
    {
        var sensitivity = (_sensitivity ??= new(evaluator)).Measure(curvature, moving);
        var least = ApexPrices.LeastStiffness(evaluator, _subproblem);
        for (var k = 0; k < _rows.Length; k++)
        {
            var miss = evaluator.Row(_rows[k]);
            var unit = 1 / (sensitivity[evaluator.Problem.Rows[_rows[k]].Slot] + miss * miss / energy);
            unit = Math.Max(unit, (least?[_rows[k]] ?? 0) / FirstBoost);
            if (double.IsNormal(unit))
            {
                _states[k].Unit = unit;
                _states[k].Size = Math.Sqrt(energy / (moving.Count * unit));
            }
        }
    }

    /// <summary>Takes multipliers that a block's own solve has found.</summary>
    public void SetMultipliers(double[] multipliers)
    {
        for (var k = 0; k < _rows.Length; k++)
            _states[k].Multiplier = multipliers[_rows[k]];
    }

    /// <summary>The sum of the smoothed penalties at the point last evaluated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate()
    {
        var sum = 0.0;
        var penalty = _subproblem.Penalty;
        Gap = 0;
        IsSaturated = false;
        for (var k = 0; k < _rows.Length; k++)
        {
            var row = _rows[k];
            var lambda = _states[k].Multiplier;
            var mu = _states[k].Stiffness;
            var g = evaluator.Row(row);
            var shift = _subproblem.Shifts?[row] ?? 0;
            var price = penalty.Of(row);
            var trial = lambda + mu * g;
            var side = trial < 0 && evaluator.Problem.Rows[row].Kind == RowKind.Equality ? -1 : 1;
            var size = Math.Max(side * trial - mu * shift, 0);
            if (penalty.IsSquared)
            {
                size *= 2 * price / (2 * price + mu);
                sum -= size > 0 ? size * size / (4 * price) : 0;
            }
            else if (size >= price)
            {
                size = price;
                IsSaturated = IsSaturated || side * g > shift;
            }
            var y = _derivatives[row] = side * size;
            sum += y * g - size * shift - (y - lambda) * (y - lambda) / (2 * mu);
            Gap += (y - lambda) * (y - lambda) / mu;
        }
        return sum;
    }

    /// <summary>The curvature of each row's smoothed penalty.</summary>
    public ReadOnlySpan<double> Stiffness()
    {
        for (var k = 0; k < _rows.Length; k++)
        {
            var row = _rows[k];
            var mu = _states[k].Stiffness;
            var price = _subproblem.Penalty.Of(_rows[k]);
            var isIdle = _derivatives[row] == 0 && evaluator.Problem.Rows[row].Kind != RowKind.Equality;
            _stiffness[row] = isIdle ? 0
                : _subproblem.Penalty.IsSquared ? mu * 2 * price / (2 * price + mu)
                : Math.Min(mu, price / Math.Abs(evaluator.Row(row)));
        }
        return _stiffness;
    }

    /// <summary>
    /// As of the last <see cref="Evaluate"/>, the most by which a row is off where its derivative says it is: relative
    /// to its size, but at most absolute.
    /// </summary>
    public double Miss()
    {
        var worst = 0.0;
        for (var k = 0; k < _rows.Length; k++)
            worst = Math.Max(worst, MissOf(k));
        return worst;
    }

    /// <summary>Moves the multipliers to the derivatives, and if asked stiffens the rows that miss by most.</summary>
    public void Advance(bool stiffens)
    {
        var enough = stiffens ? Miss() / 30 : double.PositiveInfinity;
        for (var k = 0; k < _rows.Length; k++)
        {
            if (MissOf(k) > enough)
                _states[k].Boost = Math.Min(_states[k].Boost * BoostGrowth, MaxBoost);
            _states[k].Multiplier = _derivatives[_rows[k]];
        }
    }

    private double MissOf(int k) =>
        Math.Abs(_derivatives[_rows[k]] - _states[k].Multiplier)
        / (_states[k].Stiffness * Math.Min(_states[k].Size, 1));

    private record struct State(double Multiplier, double Unit, double Boost, double Size)
    {
        public readonly double Stiffness => Unit * Boost;
    }

    /// <summary>
    /// Estimates Σ (∂slot/∂xⱼ)² / curvatureⱼ for the constraints' slots, leaving out what two paths add together.
    /// </summary>
    private sealed class Sensitivity(Evaluator evaluator) : PartialsObserver
    {
        private readonly double[] _sums = new double[evaluator.Problem.Binder.SlotCount];

        public double[] Measure(ReadOnlySpan<double> curvature, Extent moving)
        {
            Array.Clear(_sums);
            for (var j = moving.Start; j < moving.End; j++)
                _sums[j] = 1 / curvature[j];
            evaluator.Observe(this, Parts.Constraints);
            return _sums;
        }

        public override void First(int result, int operand, double value) =>
            _sums[result] += value * value * _sums[operand];

        public override void Second(int result, int left, int right, double value, ulong varies)
        {
        }

        public override void AtomCalls(ReadOnlySpan<AtomCall> calls)
        {
            foreach (ref readonly var call in calls)
            {
                for (var i = call.Arguments.Start; i < call.Arguments.End; i++)
                    _sums[call.Result] += _sums[evaluator.Problem.AtomArguments[i]] / call.Arguments.Count;
            }
        }
    }
}
