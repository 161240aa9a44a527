using System.Text.Json.Serialization;

namespace Biconvex.Dsl;

/// <summary>
/// Whether relaxing the rows by s gains any one block at most a multiple of Σ sᵢᵖ: the paper's Definition 4.
/// </summary>
public sealed record PenaltyStability
{
    internal PenaltyStability()
    {
    }

    /// <summary>Whether that holds for every s. It does exactly when H_p is exact for some ρ.</summary>
    public bool IsStable => double.IsFinite(Modulus);

    /// <summary>Whether that holds for every small s. Only for p = 1 does it imply <see cref="IsStable"/>.</summary>
    public bool IsLocallyStable { get; internal init; }

    /// <summary>
    /// The least multiple that serves for every s, and so the ρ at which H_p becomes exact; infinite if none does.
    /// A finite modulus that was sampled is a lower bound.
    /// </summary>
    [JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
    public double Modulus { get; internal init; }

    /// <summary>What <see cref="IsStable"/> rests on.</summary>
    public Evidence StabilityEvidence { get; internal init; }

    /// <summary>What <see cref="IsLocallyStable"/> rests on.</summary>
    public Evidence LocalStabilityEvidence { get; internal init; }

    /// <summary>What <see cref="Modulus"/> rests on.</summary>
    public Evidence ModulusEvidence { get; internal init; }

    /// <summary>The answers in words, each with its evidence.</summary>
    public override string ToString()
    {
        static string On(Evidence evidence) => evidence == Evidence.Proved ? "(proved)" : "(sampled)";
        if (IsStable)
            return FormattableString.Invariant(
                $"Stable {On(StabilityEvidence)}, with modulus {Modulus:G6} {On(ModulusEvidence)}: ")
                    + FormattableString.Invariant($"the penalty is exact from that ρ on.");
        var local = IsLocallyStable
            ? $"Locally stable {On(LocalStabilityEvidence)}, but not stable {On(StabilityEvidence)}"
            : $"Not stable, even locally {On(LocalStabilityEvidence)}";
        return local + ": no ρ makes the penalty exact.";
    }

    /// <summary>For an answer that needs no sampling, where local stability and stability are the same.</summary>
    internal static PenaltyStability Proved(double modulus) =>
        new() { Modulus = modulus, IsLocallyStable = double.IsFinite(modulus) };
}
