using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>The paper's ρ as a run left it, or as one is to begin.</summary>
/// <param name="Rho">ρ.</param>
/// <param name="Weights">What ρ is multiplied by for each row.</param>
/// <param name="Round">Counted from 1.</param>
internal sealed record PenaltyLevel(double Rho, double[] Weights, int Round = 1)
{
    /// <summary>A warm solve begins at this many times the least ρ that the old multipliers need.</summary>
    private const double WarmMargin = 10;

    /// <summary>
    /// An automatic penalty prices each row's typical violation at a multiple of the objective's size.
    /// </summary>
    public static PenaltyLevel First(Problem problem, SolveOptions options, Func<Scaling> measure)
    {
        if (options.InitialPenalty is not null || Array.TrueForAll(problem.Rows, row => row.IsDomain))
            return new(options.InitialPenalty ?? 1, [.. Enumerable.Repeat(1.0, problem.Rows.Length)]);
        var scaling = measure();
        var weights = Array.ConvertAll(scaling.Rows, row => scaling.Objective / Math.Pow(row, options.PenaltyExponent));
        return new(Scaling.InitialPenalty, weights);
    }

    /// <summary>
    /// The old weights, at a ρ that leaves room for the old multipliers. Null if ρ is not ours to choose.
    /// </summary>
    public static PenaltyLevel? After(Outcome? previous, SolveOptions options)
    {
        if (options.InitialPenalty is not null || options.PenaltyExponent != 1 || previous?.Penalty is not { } old)
            return null;
        var needed =
            previous.Iterate.Multipliers.Zip(old.Weights, (y, weight) => Math.Abs(y) / weight).DefaultIfEmpty().Max();
        return new(Math.Min(old.Rho, Math.Max(Scaling.InitialPenalty, WarmMargin * needed)), old.Weights);
    }

    /// <summary>Among the rows that are penalised; 0 if there are none.</summary>
    public static double LargestWeight(Problem problem, double[] weights)
    {
        var largest = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            if (problem.Rows[i] is { IsDomain: false, Kind: not RowKind.Vacuous })
                largest = Math.Max(largest, weights[i]);
        }
        return largest;
    }
}
