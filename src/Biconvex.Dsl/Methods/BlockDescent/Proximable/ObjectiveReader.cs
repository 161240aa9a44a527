using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Finds the objective's proximable terms, given an evaluation at the origin with every atom and term worth 0.
/// </summary>
internal sealed class ObjectiveReader
{
    private readonly Problem _problem;
    private readonly ProximableStructure _structure;
    private readonly double[] _values, _weights;
    private readonly SourceTracer? _sources;
    private readonly List<int> _norms = [];

    public ObjectiveReader(Evaluator origin, ProximableStructure structure)
    {
        var arguments = origin.Problem.AtomArguments[..origin.Problem.ObjectiveArgumentCount];
        _sources = arguments.ContainsAnyInRange(origin.Problem.VariableCount, int.MaxValue)
            ? SourceTracer.OfAll(origin)
            : null;
        var weights = new ObjectiveWeights(origin, _sources);
        _problem = origin.Problem;
        _structure = structure;
        _values = origin.Workspace.Values;
        _weights = weights.Weights;
        structure.Ridge = weights.Ridge;
        structure.Constant = origin.Objective;
        for (var t = 0; t < _problem.Terms.Count; t++)
            structure.TermWeights[t] = _weights[_problem.Terms[t].Result];
    }

    /// <summary>Reads the absolute values and positive parts of single variables, and the linear terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadSeparableTerms()
    {
        var calls = _problem.AtomCalls[.._problem.Binder.ObjectiveEnd.AtomCalls];
        for (var k = 0; k < calls.Length; k++)
        {
            var weight = _weights[calls[k].Result];
            if (weight == 0)
                _structure.AtomRoles[k] = AtomRole.Unused;
            else if (weight > 0 && calls[k].Atom is Norm2Atom)
                _norms.Add(k);
            else if (weight > 0 && calls[k].Atom is AbsAtom or PosAtom && TryShrink(calls[k], weight))
                _structure.AtomRoles[k] = AtomRole.Shrunk;
        }
        var linear = _weights.AsSpan(0, _problem.VariableCount);
        if (Vectors.Dot(linear, linear) != 0)
            _structure.Linear = [.. linear];
    }

    /// <summary>Reads the norms of variables that no set has taken.</summary>
    public void ReadNorms(GroupRegister groups)
    {
        foreach (var index in _norms)
        {
            var call = _problem.AtomCalls[index];
            var indices = new int[call.Arguments.Count];
            var coefficients = new double[call.Arguments.Count];
            var signed = new int[call.Arguments.Count];
            var k = 0;
            for (;
                k < indices.Length
                    && IsAffineInOne(call.Arguments.Start + k, out indices[k], out var coefficient, out var pivot)
                    && pivot == 0;
                k++)
                (coefficients[k], signed[k]) = (coefficient * coefficient, Math.Sign(coefficient) * (indices[k] + 1));
            Array.Sort(indices, coefficients);
            if (k < indices.Length
                || !groups.TryAdd(
                    new(GroupKind.Norm, indices, coefficients, _weights[call.Result]) { AtomCall = index }))
                continue;
            _structure.AtomRoles[index] = AtomRole.Shrunk;
            signed.CopyTo(_structure.ArgumentVariables, call.Arguments.Start);
        }
    }

    /// <summary>
    /// What of the objective, besides terms of fixed weight and proximable terms, a block appears in; null if nothing.
    /// </summary>
    public string? ObstacleIn(int block)
    {
        var range = _problem.Block(block);
        for (var t = 0; t < _problem.Terms.Count; t++)
        {
            if ((_problem.Terms[t].Blocks & Blocks.Of(block)) != 0 && !double.IsFinite(_structure.TermWeights[t]))
                return $"{_problem.ObjectiveName} is not linear in its loss";
        }
        if (double.IsNaN(Vectors.Dot(_weights.Over(range), _weights.Over(range))))
        {
            var variable = _problem.VariableAt(Array.FindIndex(_weights, range.Start, double.IsNaN));
            return $"{variable.Name} appears in a part of {_problem.ObjectiveName} that has no kernel";
        }
        return _structure.L1Centres?.Over(range).ContainsAnyExcept(0) == true
            ? "an absolute value is not centred on zero"
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryShrink(in AtomCall call, double weight)
    {
        if (!IsAffineInOne(call.Arguments.Start, out var j, out var coefficient, out var pivot))
            return false;
        var shrink = _structure.L1Weights ??= new double[_problem.VariableCount];
        if (shrink[j] != 0 && pivot != (_structure.L1Centres?[j] ?? 0))
            return false;
        if (pivot != 0)
            (_structure.L1Centres ??= new double[shrink.Length])[j] = pivot;

        // max(a, 0) = (|a| + a) / 2.
        if (call.Atom is PosAtom)
            _weights[j] += (weight /= 2) * coefficient;
        shrink[j] += weight * Math.Abs(coefficient);
        _structure.ArgumentVariables[call.Arguments.Start] = coefficient > 0 ? j + 1 : -j - 1;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAffineInOne(int argument, out int variable, out double coefficient, out double pivot)
    {
        var slot = _problem.AtomArguments[argument];
        variable = slot;
        coefficient = 1;
        pivot = 0;
        if (slot < _problem.VariableCount)
            return true;
        if (!_sources!.IsAffineInOne(slot, out variable, out coefficient))
            return false;
        pivot = 0 - _values[slot] / coefficient;
        return double.IsFinite(pivot);
    }
}
