using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>The search of <see cref="GainSearch"/>, with its constants, over the sum of the shards' programs.</summary>
/// <param name="program">This shard's.</param>
/// <param name="set">This shard's rows and columns. The owner's has the shared columns too.</param>
/// <param name="shared">The shared columns.</param>
/// <param name="preconditioner">For the whole.</param>
/// <param name="stepsWithoutFactor">
/// How many conjugate gradients give a lower estimate in place of a bound; null if the Hessian is factorised.
/// </param>
internal sealed class WholeSearch(
    LocalProgram program,
    WorkingSet set,
    SharedColumns shared,
    IWholePreconditioner preconditioner,
    int? stepsWithoutFactor)
{
    private const int MaxWorkingSets = 12, ScoutingSets = 3, ScoutingSteps = 1, StepsWithFactor = 80;
    private const double Completeness = 0.01, MaxStretch = 1e-3, Negligible = 1e-6;

    private readonly double[] _left = new double[program.ColumnCount];

    private enum End
    {
        Bounded,
        Complete,
        OutOfSteps,
    }

    public WorkingSet Set => set;

    public WholeStep Step { get; } = new(program, set, shared, preconditioner);

    private bool HasFactor => stepsWithoutFactor is null;

    /// <summary>Searches, and leaves the best multipliers in the <see cref="Set"/>.</summary>
    public GainEstimate Run(double allowance, bool wantsStep)
    {
        preconditioner.Restrict();
        set.Begin();
        Step.Regularise(allowance);
        Step.Reset();
        if (Measure() is var (plain, doubt, _, _)
            && plain + doubt <= allowance
            && (!HasFactor || plain <= Negligible * allowance))
            return new(plain, IsSettled: true);

        var team = shared.Team;
        var lastGain = double.PositiveInfinity;
        for (var round = 1; ; round++)
        {
            set.SetSprings();
            preconditioner.Factor(Step.Regularisation);
            Step.Release();
            var isScouting = HasFactor && round <= ScoutingSets;
            var steps = isScouting ? ScoutingSteps : stepsWithoutFactor ?? StepsWithFactor;
            var (gain, end) = Descend(steps, allowance, stopsEarly: !HasFactor && !wantsStep);
            var passes = end == End.Bounded || (end == End.OutOfSteps && !HasFactor && gain <= allowance);
            var isBent = round < MaxWorkingSets && team.Sum(Step.Stretch()) > MaxStretch * Math.Max(gain, allowance);
            var isBlocked = !passes && gain > allowance
                && team.Any(set.Block(Step.Descent, Math.Min(1, 2 * allowance / gain)));
            var hasLetGo = !isBlocked && team.Any(set.Advance(Step.Changes, Step.Derivatives));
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

    private (double Gain, End End) Descend(int maxSteps, double allowance, bool stopsEarly)
    {
        for (var step = 1; ; step++)
        {
            var hasAdvanced = Step.TryAdvance();
            var (known, doubt, gain, unresolved) = Measure();
            if (known + doubt <= allowance)
                return (known, End.Bounded);
            var isComplete = unresolved <= Completeness * Math.Max(gain, allowance);
            if (!hasAdvanced || isComplete || Step.ConcaveGain > allowance || (stopsEarly && Step.Gain > allowance))
                return (gain, End.Complete);
            if (step == maxSteps)
                return (gain, End.OutOfSteps);
        }
    }

    /// <summary>
    /// The upper bound, as what is known and what only rounding limits; what it would be if the step were complete;
    /// and the most that further steps could gain.
    /// </summary>
    private (double Known, double Doubt, double Estimate, double Unresolved) Measure()
    {
        Step.Derivatives.CopyTo(_left, 0);
        var gap = program.FixedGap;
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            var wanted = set.Multipliers[i] + Step.Changes[i];
            var multiplier = Math.Clamp(wanted, rows[i].Lower, rows[i].Upper);
            program.Spread(rows[i], multiplier - wanted, _left);
            gap += rows[i].Gap(multiplier);
        }
        shared.Collect(_left);

        var known = gap;
        var doubt = 0.0;
        var estimate = gap;
        for (var column = 0; column < _left.Length; column++)
        {
            if (set.SideOf(column) is not 0 and var side && !set.IsHeld(column))
                estimate += Math.Abs(Step.Pressure(column)) * program.Room(column, side);
            var derivative = _left[column];
            var room = program.Room(column, derivative);
            if (derivative == 0 || room == 0 || program.Terms[column] == 0)
                continue;
            var toBound = Math.Abs(derivative) * room;
            var toRounding = derivative * derivative / (2 * Step.Regularisation[column]);
            if (toBound < toRounding)
                known += toBound;
            else
                doubt += toRounding;
        }
        Span<double> sums = [known, doubt, estimate, Step.UnresolvedGain()];
        shared.Team.Reduce(sums);
        return (Step.Gain + sums[0], sums[1], Step.Gain + sums[2], sums[3]);
    }
}
