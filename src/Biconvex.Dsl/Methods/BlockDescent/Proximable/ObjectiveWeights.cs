using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Finds, from the partials at the origin, the fixed weight that each slot has in the objective. The weight is NaN
/// where there is none, because the slot is read by something curved. A bare variable may be squared and an atom may
/// read it without that happening.
/// </summary>
internal sealed class ObjectiveWeights : PartialsObserver
{
    private readonly Problem _problem;
    private readonly SourceTracer? _sources;
    private readonly int _variableCount;

    /// <summary>
    /// Takes over the evaluator's adjoints. The sources may be null if atoms read only bare variables.
    /// </summary>
    public ObjectiveWeights(Evaluator evaluator, SourceTracer? sources)
    {
        _sources = sources;
        _problem = evaluator.Problem;
        _variableCount = evaluator.Problem.VariableCount;
        Weights = evaluator.Workspace.Adjoints;
        Weights[_problem.Binder.ObjectiveSlot] = _problem.ObjectiveSign;
        evaluator.Observe(this, Parts.Objective);
    }

    public override bool IsReversed => true;

    public double[] Weights { get; }

    public double[]? Ridge { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void First(int result, int operand, double value)
    {
        if (Weights[result] != 0)
            Weights[operand] += value * Weights[result];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Second(int result, int left, int right, double value, ulong varies)
    {
        var weight = Weights[result];
        if (weight == 0)
            return;
        if (left == right && left < _variableCount && varies == 0 && weight * value >= 0)
            (Ridge ??= LargeArrays.Zeros<double>(_variableCount))[left] += weight * value;
        else
            Weights[left] = Weights[right] = double.NaN;
    }

    /// <summary>If no entry of a product has a fixed weight, no entry of a factor has one.</summary>
    public override bool TakesWhole(View result, View left, View right)
    {
        if (!result.Slots().All(slot => double.IsNaN(Weights[slot])))
            return false;
        foreach (var slot in left.Slots().Concat(right.Slots()))
            Weights[slot] = double.NaN;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AtomCalls(ReadOnlySpan<AtomCall> calls)
    {
        if (_sources is null)
            return;
        var slots = _problem.AtomArguments;
        foreach (ref readonly var call in calls)
        {
            for (var i = call.Arguments.Start; i < call.Arguments.End; i++)
            {
                if (!_sources.IsAffineInOne(slots[i], out _, out _))
                    Weights[slots[i]] = double.NaN;
            }
        }
    }
}
