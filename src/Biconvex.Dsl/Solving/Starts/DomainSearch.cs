using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Solving;

/// <summary>Moves a start to where every atom is defined and nothing overflows.</summary>
internal sealed class DomainSearch(PointCheck check, StartingPoints starts)
{
    private const int MostDraws = 12, MostSteps = 200;

    /// <summary>Keeps these draws apart from those of the restarts.</summary>
    private const int FirstStream = 1000;

    private readonly Evaluator _evaluator = check.Evaluator;
    private readonly Problem _problem = check.Evaluator.Problem;

    /// <summary>Returns whether it succeeded. The check has then visited the point.</summary>
    public bool TryEnter(int start, double[] point)
    {
        if (IsDefined(point) || TrySatisfyGuards(point))
            return true;
        for (var draw = 0; draw < MostDraws; draw++)
        {
            if (draw < 2)
                starts.Perturb(start, FirstStream + draw, share: draw == 0 ? 0.01 : 0.3, point);
            else
                starts.Draw(start, FirstStream + draw, point);
            if (IsDefined(point) || TrySatisfyGuards(point) || TryShrink(point))
                return true;
        }
        return false;
    }

    private bool IsDefined(double[] point)
    {
        check.Visit(point);
        for (var g = 0; g < _problem.Guards.Length; g++)
        {
            if (!(_evaluator.Guard(g) >= 0))
                return false;
        }
        return check.IsDefined;
    }

    /// <summary>Cures an overflow, as of an exponential, by moving towards the origin.</summary>
    private bool TryShrink(double[] point)
    {
        var trial = point.ToArray();
        for (var step = 0; step < 12; step++)
        {
            for (var j = 0; j < trial.Length; j++)
                trial[j] = Math.Clamp(trial[j] / 10, _problem.Lower[j], _problem.Upper[j]);
            if (IsDefined(trial))
            {
                trial.CopyTo(point, 0);
                return true;
            }
        }
        return false;
    }

    /// <summary>Polyak steps on the guards that fail. Each aims inside the edge, by a margin that shrinks in case the domain is thin.</summary>
    private bool TrySatisfyGuards(double[] point)
    {
        var (trial, deficits) = (point.ToArray(), new double[_problem.Guards.Length]);
        for (var step = 0; step < MostSteps && deficits.Length > 0; step++)
        {
            var squares = FindDeficits(trial, margin: 0.5 * Math.Pow(0.9, step), deficits);
            _evaluator.Pullback(0, [], guardWeights: deficits);
            if (squares == 0 || !TryStep(trial, squares))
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
        _evaluator.EvaluateAt(point);

        // What lies beyond a failed guard has no weight, but its NaN would still spread through the derivatives.
        foreach (ref var value in _evaluator.Workspace.Values.AsSpan())
            value = double.IsFinite(value) ? value : 1;
        foreach (ref var slope in _evaluator.Slopes)
            slope = double.IsFinite(slope) ? slope : 0;
        var sizes = _evaluator.MeasureValues();
        var squares = 0.0;
        for (var g = 0; g < deficits.Length; g++)
        {
            var size = sizes[_problem.Guards[g]] is > 0 and < double.PositiveInfinity and var measured ? measured : 1;
            var deficit = _evaluator.Guard(g) > 0 ? 0 : margin - _evaluator.Guard(g) / size;
            (deficits[g], squares) = (deficit / size, squares + deficit * deficit);
        }
        return squares;
    }

    private bool TryStep(double[] point, double squares)
    {
        var gradient = _evaluator.Gradient;
        var length = 0.0;
        for (var j = 0; j < point.Length; j++)
        {
            if (!double.IsFinite(gradient[j]) || point[j] == (gradient[j] > 0 ? _problem.Upper[j] : _problem.Lower[j]))
                gradient[j] = 0;
            length += gradient[j] * gradient[j];
        }
        if (!double.IsFinite(squares / length))
            return false;
        for (var j = 0; j < point.Length; j++)
            point[j] = Math.Clamp(point[j] + squares / length * gradient[j], _problem.Lower[j], _problem.Upper[j]);
        return true;
    }
}
