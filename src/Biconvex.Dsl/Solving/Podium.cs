using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>All that the choice among starts depends on.</summary>
/// <param name="Status">How the start ended.</param>
/// <param name="Value">What the model comes to there.</param>
/// <param name="Start">Counted from 1.</param>
/// <param name="Ceiling">As <see cref="Outcome.Ceiling"/>. Only the first start's counts.</param>
internal readonly record struct Score(
    SolveStatus Status, PointValue Value, int Start, double Ceiling = double.PositiveInfinity);

/// <summary>
/// Keeps the few starts that may yet be chosen. The choice does not depend on the order in which they come, so the
/// <see cref="Entries"/> of several podiums may be added to one.
/// </summary>
/// <typeparam name="T">What is kept of a start.</typeparam>
/// <param name="target">The objective to stop at, as minimised.</param>
internal sealed class Podium<T>(double target)
    where T : class
{
    private Entry? _first, _best, _lowest, _atTarget;

    public bool IsAtTarget => _atTarget is not null;

    public IEnumerable<Entry> Entries => new[] { _first, _best, _lowest, _atTarget }.OfType<Entry>().Distinct();

    public bool Reaches(Score score) => score.Value.IsFeasible && score.Value.Objective <= target;

    public void Add(Score score, T start)
    {
        var entry = new Entry(score, start);
        _first = score.Start == 1 ? entry : _first;
        if (Reaches(score) && !(_atTarget?.Score.Start < score.Start))
            _atTarget = entry;
        _best = Better(_best, entry, prefersSolved: true);
        _lowest = Better(_lowest, entry, prefersSolved: false);
    }

    /// <summary>The start to report, and the status of the solve as a whole. Null if there is none.</summary>
    /// <param name="interruption">Why some starts did not finish; null if all did.</param>
    public (T Start, SolveStatus Status)? Choose(SolveStatus? interruption)
    {
        if (_best is null)
            return null;
        if (_atTarget is null && interruption is { } status && _best.Score.Status != SolveStatus.Unbounded)
            return (_lowest!.Start, status);
        var chosen = _atTarget ?? (_best.Score.Value.Objective > _first?.Score.Ceiling ? _lowest! : _best);
        return (chosen.Start, chosen.Score.Status);
    }

    private static Entry Better(Entry? known, Entry other, bool prefersSolved) =>
        known is not null && Rank(known.Score, prefersSolved).CompareTo(Rank(other.Score, prefersSolved)) < 0
            ? known
            : other;

    private static (int Kind, double Value, int Start) Rank(Score score, bool prefersSolved)
    {
        var (status, (objective, violation, _, isFeasible), start, _) = score;
        var isPreferred = prefersSolved && status is SolveStatus.KktPoint or SolveStatus.PartialOptimum;
        return status == SolveStatus.Unbounded ? (0, 0, start)
            : isFeasible ? (isPreferred ? 1 : 2, objective, start)
            : (double.IsFinite(objective + violation) ? 3 : 4, violation, start);
    }

    internal sealed record Entry(Score Score, T Start);
}
