using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>What sweeps need to know of a problem's structure. Starts and threads share it.</summary>
internal sealed class SweepPlan
{
    private SweepPlan(Problem problem) => Structure = new(problem);

    public DirectStructure Structure { get; }

    /// <summary>Whether every row and kink is projected or shrunk onto, so that no multiplier has to be iterated.</summary>
    public bool IsDirect { get; private init; }

    /// <summary>Whether every block has a closed form or a solver for its terms.</summary>
    public bool IsSpecialised { get; private init; }

    public static SweepPlan Create(Problem problem) => new(problem) { IsDirect = false, IsSpecialised = false };
}
