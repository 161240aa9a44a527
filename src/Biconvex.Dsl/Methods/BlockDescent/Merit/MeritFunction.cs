using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// A subproblem as a smooth function plus proximable structure, for the present multipliers. It holds the point,
/// and evaluates only what depends on the blocks that have moved.
/// </summary>
internal sealed class MeritFunction
{
    private readonly Evaluator _evaluator;
    private ulong _stale = Blocks.All, _differentiated;
    private double _smoothValue;

    public MeritFunction(Evaluator evaluator, ProximableStructure structure)
    {
        _evaluator = evaluator;
        Structure = structure;
        Envelopes = new(evaluator, structure);
        Rows = new(evaluator, structure);
    }

    public Evaluator Evaluator => _evaluator;

    public Problem Problem => _evaluator.Problem;

    public ProximableStructure Structure { get; }

    public Envelopes Envelopes { get; }

    public RowPenalties Rows { get; }

    public Subproblem Subproblem { get; private set; } = null!;

    /// <summary>The point is its head. Say what moved by <see cref="Touch"/>.</summary>
    public double[] Point => _evaluator.Workspace.Values;

    /// <summary>The result of <see cref="Differentiate"/> is its head.</summary>
    public double[] Gradient => _evaluator.Workspace.Adjoints;

    public void Begin(Subproblem subproblem, Iterate iterate)
    {
        Subproblem = subproblem;
        _evaluator.Workspace.Run++;
        _stale = Blocks.All;
        _evaluator.AtomRule = Envelopes;
        iterate.Point.CopyTo(Point, 0);
        Envelopes.Begin(iterate);
        Rows.Begin(subproblem, iterate);
    }

    /// <summary>Notes that blocks have moved, or for all of them that multipliers have.</summary>
    public void Touch(ulong blocks) => _stale |= blocks;

    /// <summary>The smooth part. It is NaN or infinite outside the model's domain.</summary>
    /// <param name="likelyGradient">The blocks whose gradient will probably be asked for next.</param>
    public double SmoothValue(ulong likelyGradient = 0)
    {
        if (_stale == 0)
            return _smoothValue;
        _evaluator.Workspace.NextPullback = likelyGradient;
        _evaluator.Evaluate(_stale, Rows.IsEmpty ? Parts.Objective : Parts.All);
        _evaluator.Workspace.NextPullback = 0;
        var objective = _evaluator.Objective;
        (_stale, _differentiated, _smoothValue) =
            (0, 0, Subproblem.ObjectiveWeight * objective + Rows.Evaluate() + ProximalValue());
        return _smoothValue;
    }

    /// <summary>The proximable atoms of some blocks.</summary>
    public double NonsmoothValue(Scope scope)
    {
        var sum = 0.0;
        foreach (var block in scope.Blocks)
            sum += Structure.NonsmoothValue(Point, block);
        return sum;
    }

    /// <summary>Finds the smooth part's gradient in some blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate(Scope scope)
    {
        SmoothValue(scope.Mask);
        if (_differentiated == scope.Mask && Subproblem.Proximal is null)
            return;
        _evaluator.Pullback(Subproblem.ObjectiveWeight, Rows.Derivatives, _differentiated = scope.Mask);
        if (Subproblem is not { Proximal: { } weights, Centre: { } centre })
            return;
        for (var j = scope.Range.Start; j < scope.Range.End; j++)
            Gradient[j] += weights[j] * (Point[j] - centre[j]);
    }

    /// <summary>The same without the rows' penalties and the proximal term.</summary>
    public void DifferentiateObjective(Scope scope)
    {
        SmoothValue();
        _evaluator.Pullback(Subproblem.ObjectiveWeight, default, scope.Mask);
        _differentiated = 0;
    }

    /// <summary>
    /// Evaluates the model as written. The evaluator holds the result until the merit function is next asked for.
    /// </summary>
    public void EvaluateExactly()
    {
        _evaluator.AtomRule = AtomRule.Exact;
        _evaluator.Evaluate();
        _evaluator.AtomRule = Envelopes;
        _stale = Blocks.All;
    }

    /// <summary>
    /// The true objective and the largest violation, given that the blocks in scope are within their sets.
    /// </summary>
    public (double Objective, double Violation) Standing(Scope scope)
    {
        var isWhole = scope.Blocks.Length == Structure.Blocks.Length;
        if (isWhole && Envelopes.IsEmpty && Subproblem.ObjectiveWeight != 0)
        {
            SmoothValue();
            var violation = 0.0;
            foreach (var row in Structure.PenalisedRows)
                violation = Math.Max(violation, _evaluator.Violation(row));
            return (_evaluator.Objective + NonsmoothValue(scope), violation);
        }
        EvaluateExactly();
        return (_evaluator.Objective, _evaluator.MaxViolation());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ProximalValue()
    {
        if (Subproblem is not { Proximal: { } weights, Centre: { } centre })
            return 0;
        var sum = 0.0;
        for (var j = 0; j < weights.Length; j++)
            sum += weights[j] * (Point[j] - centre[j]) * (Point[j] - centre[j]);
        return sum / 2;
    }
}
