using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>Moves a start to where every atom is defined and nothing overflows.</summary>
internal sealed class DomainSearch(Evaluator evaluator, PointCheck check, StartingPoints starts)
{
    private const int MaxDraws = 12, MaxSteps = 200;

    /// <summary>
    /// A search goes this many times slower for a definite matrix, whose set is often a thin one, and on the last try.
    /// </summary>
    private const int Patience = 10;

    /// <summary>A point that overflows is divided by this factor, at most that often.</summary>
    private const int ShrinkFactor = 10, MaxShrinks = 12;

    /// <summary>
    /// How far inside a step aims, relative to the size of a domain constraint's terms, and how that falls with each
    /// step.
    /// </summary>
    private const double FirstMargin = 0.5, MarginDecay = 0.9;

    /// <summary>
    /// Limits a step where two aims contradict each other, and almost nothing of the gradient is kept.
    /// </summary>
    private const double MinKeptShare = 1e-2;

    /// <summary>Keeps these draws apart from those of the restarts.</summary>
    private const int FirstStream = 1000;

    /// <summary>The first draws only perturb the point, by these shares of its scale.</summary>
    private static readonly double[] Perturbations = [0.01, 0.3];

    private readonly Problem _problem = evaluator.Problem;

    /// <summary>
    /// Moves the point. Returns what the model comes to there, which is undefined if the search failed.
    /// </summary>
    public PointValue Enter(int start, double[] point)
    {
        var value = Evaluate(point);
        if (value.IsDefined)
            return value;
        Search(start, point);
        return Evaluate(point);
    }

    private void Search(int start, double[] point)
    {
        var isInside = TryMeetDomainConstraints(point);
        for (var draw = 0; draw < MaxDraws && !isInside; draw++)
        {
            if (draw < Perturbations.Length)
                starts.Perturb(start, FirstStream + draw, Perturbations[draw], point);
            else
                starts.Draw(start, FirstStream + draw, point);
            isInside = IsDefined(point) || TryMeetDomainConstraints(point) || TryShrink(point);
        }
        if (!isInside)
            TryMeetDomainConstraints(point, isScaled: true);
    }

    private bool IsDefined(double[] point) => Evaluate(point).IsDefined;

    /// <summary>A power can have a value beyond its domain constraint, where it is no longer convex.</summary>
    private PointValue Evaluate(double[] point)
    {
        var value = check.Evaluate(point);
        if (_problem.DomainConstraints.Length == 0 || !value.IsDefined)
            return value;
        evaluator.EvaluateAt(point);
        var isInside = Enumerable.Range(0, _problem.DomainConstraints.Length).All(g => evaluator.DomainValue(g) >= 0);
        return isInside ? value : value with { IsDefined = false, IsFeasible = false };
    }

    /// <summary>Cures an overflow, as of an exponential, by moving towards the origin.</summary>
    private bool TryShrink(double[] point)
    {
        var trial = point.ToArray();
        for (var step = 0; step < MaxShrinks; step++)
        {
            for (var j = 0; j < trial.Length; j++)
                trial[j] = Math.Clamp(trial[j] / ShrinkFactor, _problem.Lower[j], _problem.Upper[j]);
            if (IsDefined(trial))
            {
                trial.CopyTo(point, 0);
                return true;
            }
        }
        return false;
    }

    /// <summary>
    /// Polyak steps on the domain constraints that fail. Each aims inside the edge, by a margin that shrinks in case
    /// the domain is thin.
    /// </summary>
    /// <param name="point">It moves only if the search succeeds.</param>
    /// <param name="isScaled">
    /// Whether to begin at the origin and measure each entry by its largest derivative, so that units play no part.
    /// </param>
    private bool TryMeetDomainConstraints(double[] point, bool isScaled = false)
    {
        var trial = isScaled ? new double[point.Length] : point.ToArray();
        StartingPoints.Clamp(_problem, trial);
        var deficits = new double[_problem.DomainConstraints.Length];
        var hasMatrices = _problem.Binder.DefiniteMatrices.Count > 0;
        var patience = hasMatrices || isScaled ? Patience : 1;
        var lastMove = hasMatrices ? new double[point.Length] : null;
        var slopes = isScaled ? new double[point.Length] : null;
        for (var step = 0; step < patience * MaxSteps && (deficits.Length > 0 || hasMatrices); step++)
        {
            var margin = FirstMargin * Math.Pow(MarginDecay, (double)step / patience);
            var squares = FindDeficits(trial, margin, deficits);
            evaluator.Pullback(0, [], domainWeights: deficits);
            squares += DefiniteDeficits.AddGradient(evaluator, margin);
            if (squares == 0 || !TryStep(trial, squares, lastMove, slopes))
                return false;
            if (IsDefined(trial))
            {
                trial.CopyTo(point, 0);
                return true;
            }
        }
        return false;
    }

    private double FindDeficits(double[] point, double margin, double[] deficits)
    {
        evaluator.EvaluateAt(point);

        // What lies beyond a failed domain constraint has no weight, but its NaN would still spread through the
        // derivatives.
        foreach (ref var value in evaluator.Workspace.Values.AsSpan())
            value = double.IsFinite(value) ? value : 1;
        foreach (ref var subgradient in evaluator.Subgradients)
            subgradient = double.IsFinite(subgradient) ? subgradient : 0;
        var sizes = evaluator.MeasureValues();
        var squares = 0.0;
        for (var g = 0; g < deficits.Length; g++)
        {
            var size = sizes[_problem.DomainConstraints[g]] is > 0 and < double.PositiveInfinity and var measured
                ? measured
                : 1;
            var deficit = evaluator.DomainValue(g) > 0 ? 0 : margin - evaluator.DomainValue(g) / size;
            deficits[g] = deficit / size;
            squares = squares + deficit * deficit;
        }
        return squares;
    }

    /// <summary>Given the last move, it undoes none of that, as conjugate gradients do not.</summary>
    private bool TryStep(double[] point, double squares, double[]? lastMove, double[]? slopes)
    {
        var gradient = evaluator.Gradient;
        var length = 0.0;
        for (var j = 0; j < point.Length; j++)
        {
            if (!double.IsFinite(gradient[j]) || point[j] == (gradient[j] > 0 ? _problem.Upper[j] : _problem.Lower[j]))
                gradient[j] = 0;
            if (slopes is not null && gradient[j] != 0)
                gradient[j] /= slopes[j] = Math.Max(slopes[j], Math.Abs(gradient[j]) / Math.Sqrt(squares));
            length += gradient[j] * gradient[j];
        }
        if (lastMove is not null && Vectors.Dot(gradient, lastMove) is < 0 and var undone)
        {
            Vectors.AddScaled(gradient, -undone / Vectors.Dot(lastMove, lastMove), lastMove);
            length = Math.Max(Vectors.Dot(gradient, gradient), MinKeptShare * length);
        }
        if (!double.IsFinite(squares / length))
            return false;
        for (var j = 0; j < point.Length; j++)
        {
            var slope = slopes?[j] > 0 ? slopes[j] : 1;
            var moved =
                Math.Clamp(point[j] + squares / length * gradient[j] / slope, _problem.Lower[j], _problem.Upper[j]);
            lastMove?[j] = (moved - point[j]) * slope;
            point[j] = moved;
        }
        return true;
    }
}
