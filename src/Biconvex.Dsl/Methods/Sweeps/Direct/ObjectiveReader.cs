using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>Finds the objective's direct terms, given an evaluation at the origin with every kink and term worth 0.</summary>
internal sealed class ObjectiveReader
{
    private readonly Problem _problem;
    private readonly DirectStructure _structure;
    private readonly double[] _values, _weights;
    private readonly SourceTracer? _sources;
    private readonly List<int> _norms = [];

    public ObjectiveReader(Evaluator origin, DirectStructure structure)
    {
        var arguments = origin.Problem.KinkArguments[..origin.Problem.ObjectiveArgumentCount];
        _sources = arguments.ContainsAnyInRange(origin.Problem.VariableCount, int.MaxValue) ? SourceTracer.OfAll(origin) : null;
        var weights = new ObjectiveWeights(origin, _sources);
        (_problem, _structure, _values, _weights) = (origin.Problem, structure, origin.Workspace.Values, weights.Weights);
        (structure.Ridge, structure.Constant) = (weights.Ridge, origin.Objective);
        for (var t = 0; t < _problem.Terms.Count; t++)
            structure.TermWeights[t] = _weights[_problem.Terms[t].Result] is var weight and >= 0 ? weight : double.NaN;
    }

    /// <summary>Reads the absolute values and positive parts of single variables, and the linear terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadSeparableTerms()
    {
        var kinks = _problem.Kinks[.._problem.Binder.ObjectiveEnd.Kinks];
        for (var k = 0; k < kinks.Length; k++)
        {
            var weight = _weights[kinks[k].Result];
            if (weight == 0)
                _structure.KinkRoles[k] = KinkRole.Unused;
            else if (weight > 0 && kinks[k].Kind == KinkKind.Norm2)
                _norms.Add(k);
            else if (weight > 0 && kinks[k].Kind is KinkKind.Abs or KinkKind.Pos && TryShrink(kinks[k], weight))
                _structure.KinkRoles[k] = KinkRole.Shrunk;
        }
        var linear = _weights.AsSpan(0, _problem.VariableCount);
        if (Spans.Dot(linear, linear) != 0)
            _structure.Linear = [.. linear];
    }

    /// <summary>Reads the norms of variables that no set has taken.</summary>
    public void ReadNorms(GroupRegister groups)
    {
        foreach (var index in _norms)
        {
            var kink = _problem.Kinks[index];
            var (indices, coefficients, signed) = (new int[kink.Arguments.Count], new double[kink.Arguments.Count], new int[kink.Arguments.Count]);
            var k = 0;
            for (; k < indices.Length && IsAffineInOne(kink.Arguments.Start + k, out indices[k], out var slope, out var pivot) && pivot == 0; k++)
                (coefficients[k], signed[k]) = (slope * slope, Math.Sign(slope) * (indices[k] + 1));
            Array.Sort(indices, coefficients);
            if (k < indices.Length || !groups.TryAdd(new(GroupKind.Norm, indices, coefficients, _weights[kink.Result]) { Kink = index }))
                continue;
            _structure.KinkRoles[index] = KinkRole.Shrunk;
            signed.CopyTo(_structure.ArgumentVariables, kink.Arguments.Start);
        }
    }

    /// <summary>What of the objective, besides terms of fixed weight and direct terms, a block appears in; null if nothing.</summary>
    public string? ObstacleIn(int block)
    {
        var range = _problem.Block(block);
        for (var t = 0; t < _problem.Terms.Count; t++)
        {
            if ((_problem.Terms[t].Blocks & Blocks.Of(block)) != 0 && double.IsNaN(_structure.TermWeights[t]))
                return $"{_problem.ObjectiveName} is not linear in its sum of squares";
        }
        if (double.IsNaN(Spans.Dot(_weights.Over(range), _weights.Over(range))))
        {
            var variable = _problem.VariableAt(Array.FindIndex(_weights, range.Start, double.IsNaN));
            return $"{variable.Name} appears in a part of {_problem.ObjectiveName} that is not a recognised sum of squares";
        }
        return _structure.Pivots?.Over(range).ContainsAnyExcept(0) == true ? "an absolute value is not centred on zero" : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryShrink(in Kink kink, double weight)
    {
        if (!IsAffineInOne(kink.Arguments.Start, out var j, out var slope, out var pivot))
            return false;
        var shrink = _structure.Shrink ??= new double[_problem.VariableCount];
        if (shrink[j] != 0 && pivot != (_structure.Pivots?[j] ?? 0))
            return false;
        if (pivot != 0)
            (_structure.Pivots ??= new double[shrink.Length])[j] = pivot;

        // max(a, 0) = (|a| + a) / 2.
        if (kink.Kind == KinkKind.Pos)
            _weights[j] += (weight /= 2) * slope;
        shrink[j] += weight * Math.Abs(slope);
        _structure.ArgumentVariables[kink.Arguments.Start] = slope > 0 ? j + 1 : -j - 1;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAffineInOne(int argument, out int variable, out double slope, out double pivot)
    {
        var slot = _problem.KinkArguments[argument];
        (variable, slope, pivot) = (slot, 1, 0);
        if (slot < _problem.VariableCount)
            return true;
        if (!_sources!.IsAffineInOne(slot, out variable, out slope))
            return false;
        pivot = 0 - _values[slot] / slope;
        return double.IsFinite(pivot);
    }
}
