using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>The kind of point at which a solve stops.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<SolveTarget>))]
public enum SolveTarget
{
    /// <summary>A feasible point that is stationary in all blocks together.</summary>
    KktPoint,

    /// <summary>A feasible point that no one block can improve, found by the paper's algorithm to the letter.</summary>
    PartialOptimum,
}

/// <summary>Where the first start begins.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<StartFrom>))]
public enum StartFrom
{
    /// <summary>
    /// The current values, except that on a model's first solve a variable left all zero gets a seeded start at the
    /// data's scale.
    /// </summary>
    Auto,

    /// <summary>The current values, moved only as far as the bounds and the atoms' domains require.</summary>
    Current,
}

/// <summary>How to solve a model. Every member has a default that works untuned.</summary>
[JsonConverter(typeof(SolveOptionsJsonConverter))]
public sealed record SolveOptions
{
    internal static SolveOptions Default { get; } = new();

    /// <summary>The kind of point to stop at.</summary>
    public SolveTarget Target { get; init; }

    /// <summary>
    /// The first penalty ρ₁, in the model's own units. Null chooses one for each row from the model's scale.
    /// </summary>
    public double? InitialPenalty { get; init; }

    /// <summary>The factor N, above 1, by which the penalty grows after a round that ends infeasible.</summary>
    public double PenaltyGrowth { get; init; } = 10;

    /// <summary>
    /// The power p of a violation in the penalty function: above 0 and at most 1, or 2 for the inexact square penalty.
    /// </summary>
    public double PenaltyExponent { get; init; } = 1;

    /// <summary>
    /// The violation that a row may have, in the model's own units. It is tighter for a row of tiny terms,
    /// and never below the rounding error of the row's terms.
    /// </summary>
    public double FeasibilityTolerance { get; init; } = 1e-6;

    /// <summary>The share of the objective's value that a solved point may still be able to gain.</summary>
    public double OptimalityTolerance { get; init; } = 1e-6;

    /// <summary>How many values the penalty may take on the way from one point.</summary>
    public int MaxPenaltyRounds { get; init; } = 20;

    /// <summary>
    /// How many sweeps each start may take. A sweep visits every block once; a step in all blocks together counts as
    /// one.
    /// </summary>
    public int MaxSweeps { get; init; } = 20_000;

    /// <summary>How long the whole solve may take; null for no limit.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Stops at the first feasible point whose objective, as written, is this good or better.</summary>
    public double? StopAtObjective { get; init; }

    /// <summary>Where the first start begins.</summary>
    public StartFrom Start { get; init; }

    /// <summary>
    /// How many starts to run, keeping the best. Each after the first is drawn from <see cref="Seed"/> and its index.
    /// </summary>
    public int Starts { get; init; } = 1;

    /// <summary>
    /// The variables that keep their current values, and then cost what data costs. A variable of a part goes by its
    /// path: <c>"Tanks[2].Level"</c>, or <c>"Tanks.Level"</c> for that of every tank.
    /// </summary>
    public IReadOnlyList<string> Hold { get; init => field = new NameList(value ?? []); } = new NameList([]);

    /// <summary>Fixes everything that is drawn at random.</summary>
    public int Seed { get; init; }

    /// <summary>How many threads the solve may use. Short of a time limit, the result does not depend on it.</summary>
    public int MaxThreads { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// A file to save the best point to during the solve and at its end, for <c>Checkpoint.Load</c>; null for none.
    /// </summary>
    public string? CheckpointPath { get; init; }

    /// <summary>How long to work between two saves to <see cref="CheckpointPath"/>.</summary>
    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>Is told of the solve's progress, from the solver's threads, one call at a time.</summary>
    public IProgress<SolveProgress>? Progress { get; init; }

    /// <summary>Receives the method chosen for each block and a table of the iterations.</summary>
    public TextWriter? Log { get; init; }

    /// <exception cref="ArgumentOutOfRangeException">A member is out of its range.</exception>
    internal SolveOptions Validated()
    {
        Require(Enum.IsDefined(Target), Target, nameof(Target), "KktPoint or PartialOptimum");
        Require(
            InitialPenalty is null or (> 0 and < double.PositiveInfinity),
            InitialPenalty,
            nameof(InitialPenalty),
            "positive and finite, or null");
        Require(
            PenaltyGrowth is > 1 and < double.PositiveInfinity,
            PenaltyGrowth,
            nameof(PenaltyGrowth),
            "above 1 and finite");
        Require(
            PenaltyExponent is (> 0 and <= 1) or 2,
            PenaltyExponent,
            nameof(PenaltyExponent),
            "above 0 and at most 1, or 2");
        Require(
            FeasibilityTolerance is > 0 and < double.PositiveInfinity,
            FeasibilityTolerance,
            nameof(FeasibilityTolerance),
            "positive and finite");
        Require(
            OptimalityTolerance is > 0 and < 1,
            OptimalityTolerance,
            nameof(OptimalityTolerance),
            "above 0 and below 1");
        Require(MaxPenaltyRounds >= 1, MaxPenaltyRounds, nameof(MaxPenaltyRounds), "at least 1");
        Require(MaxSweeps >= 1, MaxSweeps, nameof(MaxSweeps), "at least 1");
        Require(TimeLimit is not { Ticks: < 0 }, TimeLimit, nameof(TimeLimit), "zero or more, or null for no limit");
        Require(StopAtObjective is not double.NaN, StopAtObjective, nameof(StopAtObjective), "a number, or null");
        Require(Enum.IsDefined(Start), Start, nameof(Start), "Auto or Current");
        Require(Starts >= 1, Starts, nameof(Starts), "at least 1");
        Require(MaxThreads >= 1, MaxThreads, nameof(MaxThreads), "at least 1");
        Require(CheckpointPath is not "", CheckpointPath, nameof(CheckpointPath), "a file's path, or null");
        Require(CheckpointInterval.Ticks >= 0, CheckpointInterval, nameof(CheckpointInterval), "zero or more");
        return this;
    }

    private static void Require<T>(bool holds, T value, string name, string range)
    {
        if (!holds)
            throw new ArgumentOutOfRangeException(name, value, $"{name} must be {range}.");
    }
}
