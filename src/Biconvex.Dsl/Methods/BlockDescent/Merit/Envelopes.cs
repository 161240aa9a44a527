using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Replaces each atom that is not proximable by the largest s·a − ‖s − centre‖² / 2μ over its subgradients s, which is
/// smooth in its arguments a. Once the centre is the best s, this is the atom itself, with a true subgradient.
/// Proximable atoms leave only their linear part.
/// </summary>
internal sealed class Envelopes : AtomRule
{
    private readonly Evaluator _evaluator;
    private readonly AtomRole[] _roles;
    private readonly int[] _enveloped;
    private readonly double[] _centres, _stiffness, _sizes, _argumentStiffness;

    /// <summary>For each atom 1 / μ, and ‖s − centre‖² / μ as last evaluated.</summary>
    private readonly double[] _widths, _gaps;
    private readonly bool[] _mustBeNonnegative;

    public Envelopes(Evaluator evaluator, ProximableStructure structure)
    {
        var problem = evaluator.Problem;
        _evaluator = evaluator;
        _roles = structure.AtomRoles;
        var (calls, arguments) = structure.HasEnvelopes ? (_roles.Length, problem.AtomArguments.Length) : (0, 0);
        _centres = new double[arguments];
        _argumentStiffness = new double[arguments];
        _mustBeNonnegative = new bool[calls];
        _stiffness = new double[calls];
        _sizes = new double[calls];
        _widths = new double[calls];
        _gaps = new double[calls];
        HashSet<int> constraints = calls > 0 ? [.. problem.DomainConstraints] : [];
        for (var k = 0; k < calls && constraints.Count > 0; k++)
            _mustBeNonnegative[k] = constraints.Contains(problem.AtomCalls[k].Result);
        _enveloped =
        [
            .. Enumerable.Range(0, calls)
                .Where(k => _roles[k] == AtomRole.Enveloped && !IsSmooth(k, problem.AtomCalls[k].Atom)),
        ];
    }

    public bool IsEmpty => _enveloped.Length == 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void EvaluateAll(Workspace workspace, Extent calls)
    {
        var values = workspace.Values;
        var arguments = workspace.AtomArguments;
        var subgradients = workspace.Subgradients;
        var all = workspace.Binder.AtomCalls.Items;
        var slots = workspace.Binder.AtomArguments.Items;
        if (calls.Count == 0 || all[calls.Start].Atom is not ScalarAtom { MinSubgradient: var least })
        {
            base.EvaluateAll(workspace, calls);
            return;
        }

        // Absolute values that are all shrunk by, as those of an ℓ₁ term are, leave nothing.
        var first = all[calls.Start];
        var last = all[calls.End - 1];
        if (least == -1 && last.Result - first.Result == calls.Count - 1
            && !_roles.AsSpan(calls.Start, calls.Count).ContainsAnyExcept(AtomRole.Shrunk, AtomRole.Unused))
        {
            values.AsSpan(first.Result, calls.Count).Clear();
            subgradients.AsSpan(first.Arguments.Start, calls.Count).Clear();
            return;
        }
        for (var (k, i) = (calls.Start, all[calls.Start].Arguments.Start); k < calls.End; k++, i++)
        {
            var argument = arguments[i] = values[slots[i]];
            if (_roles[k] is AtomRole.Shrunk or AtomRole.Unused)
            {
                values[all[k].Result] = (subgradients[i] = (1 + least) / 2) * argument;
                continue;
            }
            if (_roles[k] == AtomRole.Constant || _mustBeNonnegative[k])
            {
                values[all[k].Result] = base.Evaluate(k, all[k], arguments.AsSpan(i, 1), subgradients.AsSpan(i, 1));
                continue;
            }
            var subgradient =
                subgradients[i] = double.MinNative(double.MaxNative(_centres[i] + _stiffness[k] * argument, least), 1);
            values[all[k].Result] =
                Envelope(k, subgradient * argument, (subgradient - _centres[i]) * (subgradient - _centres[i]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Evaluate(
        int index, in AtomCall call, ReadOnlySpan<double> arguments, Span<double> subgradients)
    {
        if (_roles[index] is AtomRole.Shrunk or AtomRole.Unused)
        {
            subgradients.Clear();
            return 0;
        }
        if (_roles[index] == AtomRole.Constant || IsSmooth(index, call.Atom))
            return base.Evaluate(index, call, arguments, subgradients);
        var first = call.Arguments.Start;
        var value = 0.0;
        var moved = 0.0;
        for (var i = 0; i < subgradients.Length; i++)
            subgradients[i] = _centres[first + i] + _stiffness[index] * arguments[i];
        call.Atom.ProjectDual(subgradients);
        for (var i = 0; i < subgradients.Length; i++)
        {
            value += subgradients[i] * arguments[i];
            moved += (subgradients[i] - _centres[first + i]) * (subgradients[i] - _centres[first + i]);
        }
        return Envelope(index, value, moved);
    }

    public void Begin(Iterate iterate)
    {
        Array.Clear(_centres);
        if (iterate.IsWarm && !IsEmpty)
            iterate.Subgradients.CopyTo(_centres, 0);
    }

    /// <summary>
    /// Measures each atom's arguments at the point last evaluated, against those of the atoms that are like it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure()
    {
        if (IsEmpty)
            return;
        var problem = _evaluator.Problem;
        var sizes = _evaluator.MeasureValues();
        Dictionary<(ulong Blocks, NonsmoothAtom Atom, bool IsInObjective), (double Sum, int Count)> families = [];
        foreach (var k in _enveloped)
        {
            var call = problem.AtomCalls[k];
            var squares = 0.0;
            foreach (var slot in problem.AtomArguments.Slice(call.Arguments.Start, call.Arguments.Count))
                squares += sizes[slot] * sizes[slot];
            _sizes[k] = double.IsFinite(squares)
                ? Math.Sqrt(call.Atom is Norm2Atom ? squares : squares / call.Arguments.Count)
                : 0;
            ref var family = ref CollectionsMarshal.GetValueRefOrAddDefault(families, FamilyOf(k), out _);
            family = (family.Sum + _sizes[k], family.Count + 1);
        }
        foreach (var k in _enveloped)
            _sizes[k] = families[FamilyOf(k)] is ( > 0 and var sum, var count) ? (_sizes[k] + sum / count) / 2 : 1;

        (ulong, NonsmoothAtom, bool) FamilyOf(int k) =>
            (problem.AtomCalls[k].Blocks, problem.AtomCalls[k].Atom, k < problem.Binder.ObjectiveEnd.AtomCalls);
    }

    /// <summary>Sets over how wide a range each envelope is curved, relative to the size of its arguments.</summary>
    public void SetWidth(double width)
    {
        foreach (var k in _enveloped)
            _stiffness[k] = 1 / (_widths[k] = width * _sizes[k]);
    }

    /// <summary>
    /// After a pullback, how far the subgradients are from the centres: Σ weight × ‖s − centre‖² / μ.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Gap()
    {
        var gap = 0.0;
        var weights = _evaluator.Workspace.Adjoints;
        var calls = _evaluator.Problem.AtomCalls;
        foreach (var k in _enveloped)
            gap += Math.Abs(weights[calls[k].Result]) * _gaps[k];
        return gap;
    }

    /// <summary>
    /// After a pullback, how far any arguments are from where their subgradients are a subgradient: relative to their
    /// size, but at most absolute.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Miss()
    {
        var worst = 0.0;
        var weights = _evaluator.Workspace.Adjoints;
        var calls = _evaluator.Problem.AtomCalls;
        foreach (var k in _enveloped)
        {
            var unit = double.MinNative(_sizes[k], 1);
            if (_gaps[k] * _widths[k] > worst * unit * unit && weights[calls[k].Result] != 0)
                worst = _gaps[k] * _widths[k] / (unit * unit);
        }
        return Math.Sqrt(worst);
    }

    /// <summary>Moves the centres to the subgradients of the last evaluation.</summary>
    public void Advance() => _evaluator.Subgradients[.._centres.Length].CopyTo(_centres);

    /// <summary>
    /// After a pullback, the curvature to expect in each argument: μ where the envelope is curved, and a share of the
    /// secant further out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Stiffness()
    {
        var arguments = _evaluator.AtomArguments;
        var subgradients = _evaluator.Subgradients;
        var calls = _evaluator.Problem.AtomCalls;
        foreach (var k in _enveloped)
        {
            var range = calls[k].Arguments;
            var beyond = 0.0;
            for (var i = range.Start; i < range.End; i++)
            {
                var cut = Math.Abs(_centres[i] + _stiffness[k] * arguments[i] - subgradients[i]);
                beyond = Math.Max(beyond, cut);
                _argumentStiffness[i] = subgradients[i] != 0 ? 1 : 0;
            }
            var isPolyhedral = calls[k].Atom is MaxAtom or MaxAbsAtom;
            for (var i = range.Start; i < range.End; i++)
                _argumentStiffness[i] = Math.Abs(_evaluator.AtomWeight(k)) * _stiffness[k]
                    * (isPolyhedral ? _argumentStiffness[i] : 1 / (1 + beyond));
        }
        return _argumentStiffness;
    }

    /// <summary>After a pullback, writes the subgradients of the envelopes that carry weight.</summary>
    public void WriteSubgradients(Span<double> subgradients)
    {
        var calls = _evaluator.Problem.AtomCalls;
        foreach (var k in _enveloped)
        {
            if (_evaluator.AtomWeight(k) != 0)
                _evaluator.Subgradients.Slice(calls[k].Arguments.Start, calls[k].Arguments.Count)
                    .CopyTo(subgradients[calls[k].Arguments.Start..]);
        }
    }

    /// <summary>
    /// A magnitude under a power, as in |a|^1.5, lacks a derivative only where the power is flat, and needs no
    /// envelope.
    /// </summary>
    private bool IsSmooth(int call, NonsmoothAtom atom) => _mustBeNonnegative[call] && atom.IsSmoothAwayFromZero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Envelope(int call, double product, double moved)
    {
        var value = product - (_gaps[call] = moved * _widths[call]) / 2;

        // An envelope dips below its atom, and must not leave the domain of what reads it, as in a power of a maximum.
        return _mustBeNonnegative[call] ? Math.Max(value, 0) : value;
    }
}
