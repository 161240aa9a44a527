using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>Why a point does not pass the check.</summary>
internal enum Flaw
{
    None,

    /// <summary>The model is not defined at the point, or the point is out of bounds.</summary>
    Domain,

    /// <summary>A row is violated.</summary>
    Violation,

    /// <summary>The objective can still improve.</summary>
    Gain,

    /// <summary>A gain could be neither found nor ruled out.</summary>
    Undecided,
}

/// <summary>What <see cref="PointCheck"/> found.</summary>
/// <param name="Flaw">Why the point fails, if it does.</param>
/// <param name="Duals">The point, with the best multipliers that the check found.</param>
internal sealed record Verdict(Flaw Flaw, Iterate Duals)
{
    /// <summary>A gain of this many allowances has no end but for rounding: the model is flat along the step.</summary>
    public const double Bottomless = 1e15;

    /// <summary>A gain of this many allowances still shows in the objective's digits.</summary>
    private const double Visible = 1e-7;

    /// <summary>What the model comes to at the point.</summary>
    public PointValue Value { get; init; }

    public bool Passes => Flaw == Flaw.None;

    /// <summary>
    /// How much the objective could still improve: at most, if the point passes, and else about. It is infinite where
    /// nothing is known, so that no point outside the domain looks like progress.
    /// </summary>
    public double Gain { get; init; } = Flaw == Flaw.None ? 0 : double.PositiveInfinity;

    /// <summary>The gain that counts as none.</summary>
    public double Allowance { get; init; }

    /// <summary>The gain in multiples of the allowance. It is at most 1 if the point passes.</summary>
    public double Error => Tolerance.Multiples(Gain, Allowance);

    /// <summary>
    /// Whether the point would pass as a KKT point of the model in all blocks, whatever it was judged as.
    /// </summary>
    public bool IsKktPoint { get; init; }

    /// <summary>How much the objective's terms change when every variable changes by its own size.</summary>
    public double ObjectiveSize { get; init; }

    /// <summary>Whether the allowance is mostly rounding error, as it is at an exact fit, and very far out.</summary>
    public bool ReliesOnRounding { get; init; }

    /// <summary>Whether an atom's distance from the edge of its domain has lost nearly all its digits.</summary>
    public bool IsBesideEdge { get; init; }

    /// <summary>
    /// Whether variables that idle at zero multiply each other across blocks, which makes zero a saddle.
    /// </summary>
    public bool HasIdleProduct { get; init; }

    /// <summary>The way to the gain; null if none is known.</summary>
    public Descent? Descent { get; init; }

    /// <summary>
    /// The variables that the step would still make larger, for a gain that is more than rounding error.
    /// </summary>
    public IEnumerable<VariableInfo> Growing(Problem problem) =>
        Descent is not null && Error > Visible ? Descent.Growing(problem) : [];

    /// <summary>Says why a feasible point does not pass, as a clause.</summary>
    public string Describe(Problem problem)
    {
        var name = problem.ObjectiveName ?? "the violation";
        if (Flaw != Flaw.Gain || Descent is not { Leader: var leader } descent)
            return $"a gain in {name} can be neither found nor ruled out";
        var move = $"{(descent.Step[leader] > 0 ? "raising" : "lowering")} {problem.VariableAt(leader).NameOf(leader)}";
        return descent.FirstObstacle < 1 || Error > Bottomless
            ? $"{name} can still improve, chiefly by {move}"
            : FormattableString.Invariant($"{name} can still improve by about {Gain:G2}, chiefly by {move}");
    }
}
