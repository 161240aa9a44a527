using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>What is known of the most that a <see cref="LocalProgram"/> can gain.</summary>
/// <param name="Gain">An estimate. If it is settled and within the allowance, the most is within that too.</param>
/// <param name="IsSettled">False if the search ended with neither a bound nor a step that gains.</param>
internal readonly record struct GainEstimate(double Gain, bool IsSettled);

/// <summary>
/// Bounds the gain of a <see cref="LocalProgram"/> by duality. For any step d and any multipliers in their ranges, the
/// gain is at most ½ dᵀHd, plus the duality gap, plus what the derivatives that are left can gain. The search tries
/// Newton steps on a few working sets to make that small.
/// </summary>
internal sealed class GainSearch
{
    private const int MaxWorkingSets = 12;

    /// <summary>
    /// At a degenerate point the candidates often lean on the wrong bounds, and no number of steps mends that.
    /// So the first working sets get only the steps that show which multipliers leave their ranges.
    /// </summary>
    private const int ScoutingSets = 3, ScoutingSteps = 1;

    /// <summary>A factor leaves only the narrowest valleys to find, at about two steps each.</summary>
    private const int StepsWithFactor = 80;

    /// <summary>A step is complete once what it has yet to gain is this share of what it has.</summary>
    private const double Completeness = 0.01;

    /// <summary>
    /// A step is taken again from its own multipliers if its rows gave way by this share of its gain.
    /// </summary>
    private const double MaxStretch = 1e-3;

    /// <summary>
    /// Where a factor is cheap, a gap above this share of the allowance is worth the step that closes it.
    /// </summary>
    private const double Negligible = 1e-6;

    private readonly LocalProgram _program;
    private readonly Peers _peers;
    private readonly Preconditioner _ownPreconditioner;
    private readonly IPreconditioner _preconditioner;
    private readonly double[] _left;

    public GainSearch(LocalProgram program, Peers peers, bool hasFactor)
    {
        _program = program;
        _peers = peers;
        Set = new(program, peers);
        _ownPreconditioner = new(program, Set);
        _preconditioner = peers.Extend(_ownPreconditioner, program, Set, hasFactor);
        Step = new(program, Set, _preconditioner, peers);
        _left = program.EachColumn();
    }

    public WorkingSet Set { get; }

    public NewtonStep Step { get; }

    /// <summary>Searches, and leaves the best multipliers in the <see cref="Set"/>.</summary>
    /// <param name="hessian">
    /// Forms the Hessian's entries when they are first needed; null if that costs too much.
    /// </param>
    /// <param name="plan">Given with it.</param>
    /// <param name="stepsWithoutFactor">
    /// How many conjugate gradients then give a lower estimate in place of a bound.
    /// </param>
    /// <param name="wantsStep">Whether to complete the step even once it is known to gain too much.</param>
    public GainEstimate Run(Func<Linearization>? hessian, CheckPlan? plan, int stepsWithoutFactor, bool wantsStep)
    {
        var allowance = _program.Allowance;
        Set.Begin();
        Step.Regularise();
        Step.Reset();
        if (UpperBound() is var (plain, doubt)
            && plain + doubt <= allowance
            && (hessian is null || plain <= Negligible * allowance))
            return new(plain, IsSettled: true);

        var linearization = hessian?.Invoke();
        var steps = linearization is null ? stepsWithoutFactor : StepsWithFactor;
        var lastGain = double.PositiveInfinity;
        for (var round = 1; ; round++)
        {
            Set.SetSprings();
            _preconditioner.Factor(Step.Regularisation, linearization, plan);
            Step.Release();
            var isScouting = linearization is not null && round <= ScoutingSets;
            var (gain, end) =
                Descend(isScouting ? ScoutingSteps : steps, stopsEarly: linearization is null && !wantsStep);
            var isEstimate = end == End.OutOfSteps && linearization is null;
            var passes = end == End.Bounded || (isEstimate && gain <= allowance && WithheldGain() <= allowance);
            var isBent = round < MaxWorkingSets && Step.Stretch() > MaxStretch * Math.Max(gain, allowance);

            // An obstacle matters if the step meets it before it has gained the allowance.
            var isBlocked = gain > allowance && Set.Block(Step.Descent, Math.Min(1, 2 * allowance / gain));
            var hasLetGo = !isBlocked && Set.Advance(Step.Changes, Step.Derivatives);
            var isGapClosing = gain < lastGain / 2 && Step.Gain < gain / 2;
            var isFinal = !isBlocked && !hasLetGo && !isGapClosing && !(isScouting && end == End.OutOfSteps);
            if (!isBent && (passes || (gain > allowance && isFinal)))
                return new(gain, IsSettled: true);
            if (round == MaxWorkingSets)
                return new(Math.Max(gain, allowance), IsSettled: false);
            lastGain = gain;
            Step.Reset();
        }
    }

    /// <summary>Leaves the direction in the <see cref="Step"/>. It keeps to the rows and bounds that bind.</summary>
    /// <remarks>Only for a model without peers.</remarks>
    public bool TryFindNegativeCurvature(Linearization linearization, CheckPlan plan)
    {
        Set.Begin();
        Step.Regularise();
        Step.Reset();
        Set.SetSprings();
        _preconditioner.Factor(Step.Regularisation, linearization, plan);
        return _ownPreconditioner.IsIndefinite && Step.TryFindNegativeCurvature(_ownPreconditioner.Magnitudes);
    }

    private enum End
    {
        Bounded,
        Complete,
        OutOfSteps,
    }

    private (double Gain, End End) Descend(int maxSteps, bool stopsEarly)
    {
        var allowance = _program.Allowance;
        for (var step = 1; ; step++)
        {
            var hasAdvanced = Step.TryAdvance();
            if (UpperBound() is var (known, doubt) && known + doubt <= allowance)
                return (known, End.Bounded);
            var (gain, unresolved) = Estimate();
            var isComplete = unresolved <= Completeness * Math.Max(gain, allowance);
            if (!hasAdvanced || isComplete || Step.HasFoundSaddle || (stopsEarly && Step.Gain > allowance))
                return (gain, End.Complete);
            if (step == maxSteps)
                return (gain, End.OutOfSteps);
        }
    }

    /// <summary>
    /// Each derivative that is left can gain as far as its bound, or as far as rounding shows, whichever is less.
    /// The second kind is the doubt.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Known, double Doubt) UpperBound()
    {
        Step.Derivatives.CopyTo(_left, 0);
        var gaps = RowGaps(_left);
        _peers.Collect(_left);
        var columns = new Extent(0, _left.Length);
        Span<double> sums =
        [
            gaps,
            EachEntry.Sum(columns, new Leftover(_program, _left, Step.Regularisation, isDoubt: false)),
            EachEntry.Sum(columns, new Leftover(_program, _left, Step.Regularisation, isDoubt: true)),
        ];
        _peers.Reduce(sums);
        return (Known: Step.Gain + sums[0] + sums[1], Doubt: sums[2]);
    }

    /// <summary>
    /// The bound, were the step complete and every multiplier in its range; and the most that further steps could gain.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Gain, double Unresolved) Estimate()
    {
        // The step's gain is already a sum over the parts, so each counts its share.
        var gain = Step.Gain / _peers.Count + RowGaps(_left);
        foreach (var column in Set.Leaning)
            gain += Math.Abs(Step.Pressure(column)) * _program.Room(column, Set.SideOf(column));
        Span<double> sums = [gain, Step.UnresolvedGain()];
        _peers.Reduce(sums);
        return (sums[0], sums[1]);
    }

    /// <summary>
    /// Roughly what the columns would gain, each alone, if the rows and bounds that pull on them let go.
    /// A step that keeps to those sees none of it, however long it runs.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double WithheldGain()
    {
        Array.Clear(_left);
        RowGaps(_left);
        _peers.Collect(_left);
        var gain = 0.0;
        for (var column = 0; column < _left.Length; column++)
        {
            if (_left[column] == 0 && Set.SideOf(column) == 0)
                continue;

            // A flat column is given its natural curvature.
            var terms = _program.Terms[column];
            var curvature = _program.Curvature[column] is > 0 and var own ? own : terms * terms / _program.Scale;
            var derivative = Step.Derivatives[column] + _left[column];
            var slope = Math.Abs(derivative);
            var move = Math.Min(slope / curvature, _program.Room(column, derivative));
            gain += move > 0 ? slope * move / 2 : 0;
        }
        return _peers.Sum(gain);
    }

    /// <summary>
    /// Moves the step's multipliers into their ranges, and adds the effect of that to the derivatives.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double RowGaps(double[] derivatives)
    {
        var gap = _program.FixedGap;
        var rows = _program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            var wanted = Set.Multipliers[i] + Step.Changes[i];
            var multiplier = Math.Clamp(wanted, rows[i].Lower, rows[i].Upper);
            _program.Spread(rows[i], multiplier - wanted, derivatives);
            gap += rows[i].Gap(multiplier);
        }
        return gap;
    }

    /// <summary>What a derivative that is left can gain, if that is of one kind.</summary>
    private readonly struct Leftover(LocalProgram program, double[] left, double[] regularisation, bool isDoubt)
        : IEntryTerm
    {
        [MethodImpl(Simd.Inline)]
        public T Run<T>(int at)
            where T : struct, ISimd<T>
        {
            var derivative = left.Read<T>(at);
            var room = T.IfAbove(derivative, default, program.Below.Read<T>(at), program.Above.Read<T>(at));
            var toBound = T.Abs(derivative) * room;
            var toRounding = derivative * derivative / (T.All(2) * regularisation.Read<T>(at));
            var gain = T.IfAbove(toRounding, toBound, isDoubt ? default : toBound, isDoubt ? toRounding : default);
            gain = T.UnlessEqual(T.UnlessEqual(gain, derivative, default), room, default);
            return T.UnlessEqual(gain, program.Terms.Read<T>(at), default);
        }
    }
}
