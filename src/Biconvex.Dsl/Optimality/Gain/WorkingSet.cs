using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// A guess at which rows and bounds of a <see cref="LocalProgram"/> bind. Each that does acts as a spring, whose
/// stiffness is its multiplier over its slack, as in the affine scaling of Coleman and Li (1996).
/// A poor guess only loosens the bound on the gain.
/// </summary>
internal sealed class WorkingSet(LocalProgram program, Peers peers)
{
    /// <summary>The share of the allowance that may go to gaps which are left as they are.</summary>
    private const double GapShare = 0.25;

    /// <summary>
    /// A bound is left out at first if its column's own Newton step would go less than this share of the way.
    /// </summary>
    private const double NearShare = 1e-3;

    /// <summary>Whether the step ran into each column's lower bound (1) or upper bound (−1).</summary>
    private readonly sbyte[] _blockedSides = new sbyte[program.ColumnCount];

    private bool[] _isBlocked = [];

    /// <summary>One for each row.</summary>
    public double[] Multipliers { get; private set; } = [];

    /// <summary>The reciprocal of each row's stiffness. It is infinite for a row that is left out.</summary>
    public double[] DualRegularisations { get; private set; } = [];

    /// <summary>How much of each row's value the step is to remove.</summary>
    public double[] Targets { get; private set; } = [];

    /// <summary>The multiplier of each column's bounds: positive on the lower, and negative on the upper.</summary>
    public double[] Pressures { get; } = program.EachColumn();

    /// <summary>
    /// What each column's bound carries before the step: its pressure, or 0 if the step is to reach it.
    /// </summary>
    public double[] Preloads { get; } = program.EachColumn();

    /// <summary>Of each column's bound. It is infinite for a column that is held still.</summary>
    public double[] Stiffnesses { get; } = program.EachColumn();

    /// <summary>The columns that lean on a bound and are not held, as of the last setting of the springs.</summary>
    public List<int> Leaning { get; } = [];

    /// <summary>This part's share, since the gaps that its peers leave add to its own.</summary>
    private double Allowance => program.Allowance / peers.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsHeld(int column) => double.IsPositiveInfinity(Stiffnesses[column]);

    /// <summary>
    /// What a tenth of the candidate multipliers is worth beyond those that were found. The Hessian is weighed by the
    /// candidates, so if this passes the program's scale, it was far too stiff.
    /// </summary>
    public double Collapse()
    {
        const double MaxFall = 10;
        var sum = 0.0;
        for (var i = 0; i < program.Rows.Length; i++)
            sum += (Math.Abs(program.Rows[i].Multiplier) / MaxFall - Math.Abs(Multipliers[i])) * program.Rows[i].Size;
        return peers.Sum(sum);
    }

    /// <summary>1 or −1 for a column that leans on its lower or upper bound; else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SideOf(int column) => Pressures[column] > 0 ? 1 : Pressures[column] < 0 ? -1 : _blockedSides[column];

    /// <summary>Starts from the program's candidates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin()
    {
        var rows = program.Rows;
        if (Multipliers.Length != rows.Length)
        {
            Multipliers = new double[rows.Length];
            DualRegularisations = new double[rows.Length];
            Targets = new double[rows.Length];
            _isBlocked = new bool[rows.Length];
        }
        for (var i = 0; i < rows.Length; i++)
            Multipliers[i] = rows[i].Multiplier;
        for (var column = 0; column < Pressures.Length; column++)
        {
            // The comparison also fails where there is no bound, or the derivative is NaN.
            var derivative = program.Gradient[column];
            var room = program.Room(column, derivative);
            Pressures[column] = Math.Abs(derivative) > NearShare * room * program.Curvature[column] ? derivative : 0;
        }
        Array.Clear(_isBlocked);
        Array.Clear(_blockedSides);
    }

    /// <summary>Sets the springs for the present multipliers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetSprings()
    {
        var smallGap = GapShare * Allowance / (1 + CountGaps());
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            ref readonly var row = ref rows[i];
            var pull = Math.Abs(Multipliers[i] - row.Rest);
            var slack = Math.Abs(row.Value);
            Targets[i] = pull * slack > smallGap ? row.Value : 0;
            var isInside = Multipliers[i] > row.Lower && Multipliers[i] < row.Upper;
            DualRegularisations[i] = row.Lower == row.Upper || !(isInside || _isBlocked[i] || Targets[i] != 0)
                ? double.PositiveInfinity
                : row.DualRegularisation + (row.IsOpen ? 1 / Stiffness(pull, slack, _isBlocked[i]) : 0);
        }
        Leaning.Clear();
        for (var column = 0; column < Pressures.Length; column++)
        {
            var side = SideOf(column);
            var pressure = Math.Abs(Pressures[column]);
            var room = program.Room(column, side);
            var isStill = program.Terms[column] == 0 || program.Below[column] + program.Above[column] == 0;
            Stiffnesses[column] = isStill || (side != 0 && room == 0) ? double.PositiveInfinity
                : side == 0 ? 0
                : Stiffness(pressure, room, _blockedSides[column] != 0);
            Preloads[column] = pressure * room <= smallGap ? Pressures[column] : 0;
            if (side != 0 && !IsHeld(column))
                Leaning.Add(column);
        }
    }

    /// <summary>Adds what stands in the way of a multiple of a step. Returns whether anything did.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Block(ReadOnlySpan<double> step, double length)
    {
        var hasGrown = false;
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            if (!_isBlocked[i] && length > LengthToMeet(i, step))
                hasGrown = _isBlocked[i] = true;
        }
        for (var column = 0; column < step.Length; column++)
        {
            if (_blockedSides[column] != 0 || length * Math.Abs(step[column]) <= program.Room(column, -step[column]))
                continue;
            _blockedSides[column] = (sbyte)(step[column] < 0 ? 1 : -1);
            if (Pressures[column] * step[column] > 0)
                Pressures[column] = 0;
            hasGrown = true;
        }
        return peers.Any(hasGrown);
    }

    /// <summary>The multiple of a step at which it first meets a row or a bound that has room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LengthToFirstObstacle(ReadOnlySpan<double> step)
    {
        var length = double.PositiveInfinity;
        for (var i = 0; i < Multipliers.Length; i++)
        {
            if (double.IsPositiveInfinity(DualRegularisations[i]) && LengthToMeet(i, step) is > 0 and var meets)
                length = Math.Min(length, meets);
        }
        for (var column = 0; column < step.Length; column++)
        {
            if (program.Room(column, -step[column]) is > 0 and var room)
                length = Math.Min(length, room / Math.Abs(step[column]));
        }
        return peers.Min(length);
    }

    /// <summary>Takes the multipliers after a step. Returns whether any left its range, and so was let go.</summary>
    /// <param name="changes">Of each row's multiplier.</param>
    /// <param name="derivatives">What is left in each column for its bounds to carry.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Advance(ReadOnlySpan<double> changes, ReadOnlySpan<double> derivatives)
    {
        var hasShrunk = false;
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            var wanted = Multipliers[i] + changes[i];
            Multipliers[i] = Math.Clamp(wanted, rows[i].Lower, rows[i].Upper);
            if (Multipliers[i] == wanted)
                continue;
            _isBlocked[i] = false;
            hasShrunk = true;
        }
        for (var column = 0; column < derivatives.Length; column++)
        {
            var side = SideOf(column);
            var isPulled = side * derivatives[column] < 0 && program.Room(column, -side) > 0;
            Pressures[column] = side == 0 || isPulled ? 0 : derivatives[column];
            if (!isPulled)
                continue;
            _blockedSides[column] = 0;
            hasShrunk = true;
        }
        return peers.Any(hasShrunk);
    }

    /// <summary>
    /// One that has blocked a step is stiff enough that crossing its slack costs the whole allowance.
    /// </summary>
    private double Stiffness(double multiplier, double slack, bool isBlocked) =>
        Math.Max(multiplier, isBlocked ? Allowance / slack : 0) / slack;

    /// <summary>
    /// Infinite if the row has no side on which its multiplier rests, or the step leads further into it.
    /// </summary>
    private double LengthToMeet(int index, ReadOnlySpan<double> step)
    {
        ref readonly var row = ref program.Rows[index];
        var side = row.IsOpen ? -Math.Sign(row.Value)
            : row.Lower == row.Upper ? 0
            : Multipliers[index] == row.Lower ? 1
            : Multipliers[index] == row.Upper ? -1
            : 0;
        var speed = side == 0 ? 0 : side * program.Along(row, step);
        return speed > 0 ? (row.IsOpen ? Math.Abs(row.Value) : 0) / speed : double.PositiveInfinity;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CountGaps()
    {
        var count = 0;
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
            count += rows[i].Value != 0 && Multipliers[i] != rows[i].Rest ? 1 : 0;
        for (var column = 0; column < Pressures.Length; column++)
            count += Pressures[column] != 0 && program.Room(column, Pressures[column]) > 0 ? 1 : 0;
        return count;
    }
}
