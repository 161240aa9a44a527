using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Emit;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Reading;
using Biconvex.Dsl.Generators.Structure;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators;

/// <summary>A generated file.</summary>
/// <param name="HintName">Its name.</param>
/// <param name="Source">Null if nothing can be generated.</param>
/// <param name="Failure">
/// A fault of the stages that only the generator runs, which the analyzer therefore cannot report.
/// </param>
internal sealed record Output(string HintName, GeneratedSource? Source, Finding? Failure = null);

/// <summary>
/// The stages after reading. A fault in any of them becomes a diagnostic, and never a crash of the compiler.
/// </summary>
internal static class Stages
{
    private const string BrokenCode =
        "has C# errors, or uses code that another source generator writes, which this one cannot see";

    /// <summary>
    /// Proves what could be read, and adds the reader's findings. A model with an error gets no warnings.
    /// </summary>
    public static Proof Prove(ModelReading reading, CancellationToken cancellationToken)
    {
        Proof proof;
        try
        {
            proof = reading.HasBrokenCode ? new(reading.Model, [], []) : Prover.Prove(reading.Model, cancellationToken);
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            proof = new(reading.Model, [Failure.Of(failure, new(-1, reading.Model.Host.Name))], []);
        }
        List<Finding> findings = [.. reading.Findings.Concat(proof.Findings).Distinct()];
        return proof with
        {
            Findings =
            [
                .. findings.Exists(finding => finding.IsError) ? findings.Where(finding => finding.IsError) : findings,
            ],
        };
    }

    /// <summary>All that the analyzer reports.</summary>
    public static EquatableArray<Finding> Diagnose(ModelReading reading, CancellationToken cancellationToken)
    {
        var proof = Prove(reading, cancellationToken);
        if (reading.HasBrokenCode || reading.StandIn is not null || proof.Findings.Any(finding => finding.IsError))
            return proof.Findings;
        try
        {
            return StructureFinder.Rewrite(proof, reading.Model, cancellationToken).Findings;
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            // The generator meets the same fault, and reports it.
            return proof.Findings;
        }
    }

    public static Output Generate(ModelReading reading, CancellationToken cancellationToken)
    {
        var host = reading.Model.Host;
        var variables = reading.Model.Variables;
        var proof = Prove(reading, cancellationToken);
        var error = proof.Findings.Where(finding => finding.IsError).Select(Describe).FirstOrDefault()
            ?? (reading.HasBrokenCode ? $"{host.Name} {BrokenCode}" : null);
        if (reading.StandIn is { } canStandIn)
            return new(host.HintName, canStandIn ? StandInEmitter.Emit(host, error!) : null);
        try
        {
            if (error is not null)
                return new(host.HintName, ModelEmitter.EmitRefusal(host, variables, error));
            var structured = StructureFinder.Rewrite(proof, reading.Model, cancellationToken);
            cancellationToken.ThrowIfCancellationRequested();
            return new(host.HintName, ModelEmitter.Emit(structured.Model, structured.Summary));
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            var finding = Failure.Of(failure, new(-1, host.Name));
            return new(host.HintName, ModelEmitter.EmitRefusal(host, variables, Describe(finding)), finding);
        }
    }

    private static string Describe(Finding finding) => $"{finding.Id}: {finding.Message}";
}
