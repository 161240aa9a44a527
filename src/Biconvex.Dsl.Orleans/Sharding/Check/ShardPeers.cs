using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>The other shards, as the core's check meets them.</summary>
/// <param name="whole">The problem.</param>
/// <param name="areSetsAlike">Whether every shard puts the same rows and atoms on the shared variables.</param>
internal sealed class ShardPeers(Whole whole, bool areSetsAlike) : Peers
{
    private readonly SharedColumns _shared = whole.Shared;
    private readonly Team _team = whole.Team;
    private IPreconditioner? _preconditioner;

    /// <summary>Whether the shared entries are few enough for a dense factor.</summary>
    public bool SharesFew => _shared.Count <= SchurPreconditioner.MaxShared;

    /// <summary>The <see cref="LocalProgram.Terms"/> of the program last joined; null before the first.</summary>
    public double[]? Terms { get; private set; }

    public override int Count => _team.Count;

    public override int BorrowedColumns => _team.IsOwner ? 0 : _shared.Count;

    public override void Reduce(Span<double> sums, Span<double> maxima = default) => _team.Reduce(sums, maxima);

    public override void Collect(Span<double> derivatives) => _shared.Collect(derivatives);

    public override void Broadcast(Span<double> vector) => _shared.Broadcast(vector);

    public override void Narrow(Treatment bounds) => _shared.Narrow(bounds);

    public override PointValue Total(PointValue own) => whole.Total(own);

    /// <summary>
    /// Moves what belongs to the shared columns to the owner. The others see no terms there, so their working sets hold
    /// those columns still.
    /// </summary>
    public override Verdict Join(LocalProgram program, Verdict own, double value)
    {
        _shared.Collect(program.Gradient);
        _shared.Collect(program.Curvature);
        (_preconditioner as OwnerPreconditioner)?.Restrict();

        // Each shard's terms have a floor, so their sum would excuse more than one machine does.
        Terms = program.Terms;
        _shared.Max(Terms);
        if (!_team.IsOwner)
            _shared.Clear(Terms);

        // Each shard's allowance is a share of its varying terms, or of the whole value if that is less. Where it
        // relies on rounding, at least half of it is rounding.
        Span<double> sums = [own.Allowance, own.ReliesOnRounding ? own.Allowance / 2 : 0, own.ObjectiveSize];
        _team.Reduce(sums);
        var allowances = sums[0];
        var rounding = sums[1];
        var size = sums[2];
        var tolerance = whole.Options.OptimalityTolerance;
        var most = tolerance * Math.Abs(value) + rounding;
        var allowance = most > 0 ? Math.Min(allowances, most) : allowances;
        program.Allowance = allowance;
        program.Scale = allowance / tolerance;
        return own with { Allowance = allowance, ObjectiveSize = size, ReliesOnRounding = rounding > allowance / 2 };
    }

    public override IPreconditioner Extend(Preconditioner own, LocalProgram program, WorkingSet set, bool hasFactor) =>
        _preconditioner = hasFactor || (SharesFew && !areSetsAlike)
            ? new SchurPreconditioner(own, program, set, _shared)
            : new OwnerPreconditioner(own, program, _shared);
}
