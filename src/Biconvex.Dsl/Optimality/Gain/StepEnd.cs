using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// The bound on the gain takes the gradient at the end of the step to be what the Hessian predicts. Where the curvature
/// holds for no distance, a tiny step refutes that: beside the apex of x² / y, or in the bend of a narrow Huber loss.
/// Such a point is judged again from the end of its step.
/// </summary>
internal sealed class StepEnd(
    Feasibility feasibility, LocalProgram program, Peers peers, bool hasFactor, double tolerance)
{
    /// <summary>The share of the way to a bound that a step goes. On the bound an atom may have no gradient.</summary>
    private const double FractionToBoundary = 0.9;

    /// <summary>How often a step that leaves the domain is halved.</summary>
    private const int MaxHalvings = 8;

    /// <summary>Without a factor the gain is an estimate, and an error counts from this share of the terms.</summary>
    private const double GrossError = 0.01;

    private readonly Evaluator _evaluator = feasibility.Evaluator;

    /// <summary>The end of the last verdict's step, if the gradient there refutes it.</summary>
    /// <param name="verdict">It passes, and the evaluator has not moved since it was given. This moves it.</param>
    /// <param name="subproblem">That of its question.</param>
    /// <param name="step">As it was solved for.</param>
    /// <param name="predicted">The gradient that the program gives at its end.</param>
    public double[]? FindIfMispredicted(
        Verdict verdict, Subproblem? subproblem, ReadOnlySpan<double> step, ReadOnlySpan<double> predicted)
    {
        if (Walk(step) is not { } end)
            return null;

        var duals = verdict.Duals;
        var weight = GainCheck.ObjectiveWeight(_evaluator.Problem, subproblem);
        var share = hasFactor ? tolerance : GrossError;
        _evaluator.MeasureValues();
        duals.Subgradients.CopyTo(_evaluator.Subgradients);
        _evaluator.Pullback(weight, duals.Multipliers, domainWeights: [.. duals.DomainMultipliers.Select(y => -y)]);
        double[] terms = [.. _evaluator.MeasureGradient(weight, duals.Multipliers, Tolerance.Rounding / share)];
        var gradient = _evaluator.Gradient;
        var reach = peers.Max(CheckScales.Reach(end));
        peers.Collect(gradient);
        peers.Collect(terms);
        var isRefuted = false;
        for (var j = 0; j < end.Length && !isRefuted; j++)
        {
            var derivative = gradient[j] + (subproblem?.Proximal?[j] * (end[j] - subproblem?.Centre?[j]) ?? 0);
            var error = Math.Abs(derivative - predicted[j]);
            var hidden = Math.Min(error, Math.Abs(derivative)) * Math.Min(program.Room(j, derivative), reach);
            isRefuted = error > share * terms[j] && hidden > verdict.Allowance;
        }
        return peers.Any(isRefuted) ? end : null;
    }

    /// <summary>Visits the end of the step. Null if there is none, or it leads out of the domain at once.</summary>
    private double[]? Walk(ReadOnlySpan<double> step)
    {
        var from = _evaluator.Point.ToArray();
        var end = new double[from.Length];
        for (var halving = 0; halving <= MaxHalvings && peers.Any(step.ContainsAnyExcept(0.0)); halving++)
        {
            for (var j = 0; j < end.Length; j++)
            {
                var move = Math.ScaleB(step[j], -halving);
                end[j] = from[j]
                    + Math.Clamp(move, -FractionToBoundary * program.Below[j], FractionToBoundary * program.Above[j]);
            }
            if (peers.All(feasibility.Visit(end).IsDefined))
                return end;
        }
        return null;
    }
}
