using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>
/// Replaces each kink that is not direct by the largest s·a − ‖s − centre‖² / 2μ over its slopes s, which is smooth in its arguments a.
/// Once the centre is the best s, this is the kink itself, with a true subgradient. Direct kinks leave only their linear part.
/// </summary>
internal sealed class Envelopes : KinkRule
{
    private readonly Evaluator _evaluator;
    private readonly KinkRole[] _roles;
    private readonly int[] _enveloped;
    private readonly double[] _centres, _stiffness, _sizes, _argumentStiffness;

    /// <summary>For each kink 1 / μ, and ‖s − centre‖² / μ as last evaluated.</summary>
    private readonly double[] _widths, _gaps;
    private readonly bool[] _isGuarded;

    public Envelopes(Evaluator evaluator, DirectStructure structure)
    {
        var problem = evaluator.Problem;
        (_evaluator, _roles) = (evaluator, structure.KinkRoles);
        var (kinks, arguments) = structure.HasEnvelopes ? (_roles.Length, problem.KinkArguments.Length) : (0, 0);
        (_centres, _argumentStiffness, _isGuarded) = (new double[arguments], new double[arguments], new bool[kinks]);
        (_stiffness, _sizes, _widths, _gaps) = (new double[kinks], new double[kinks], new double[kinks], new double[kinks]);
        HashSet<int> guards = kinks > 0 ? [.. problem.Guards] : [];
        for (var k = 0; k < kinks && guards.Count > 0; k++)
            _isGuarded[k] = guards.Contains(problem.Kinks[k].Result);
        _enveloped = [.. Enumerable.Range(0, kinks).Where(k => _roles[k] == KinkRole.Enveloped && !IsSmooth(k, problem.Kinks[k].Kind))];
    }

    public bool IsEmpty => _enveloped.Length == 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void EvaluateAll(Workspace workspace, Extent kinks)
    {
        var (values, arguments, slopes) = (workspace.Values, workspace.KinkArguments, workspace.Slopes);
        var all = workspace.Binder.Kinks.Items;
        var slots = workspace.Binder.KinkArguments.Items;
        if (kinks.Count == 0 || all[kinks.Start].Kind is not (KinkKind.Abs or KinkKind.Pos))
        {
            base.EvaluateAll(workspace, kinks);
            return;
        }
        var least = all[kinks.Start].Kind == KinkKind.Abs ? -1.0 : 0;
        for (var (k, i) = (kinks.Start, all[kinks.Start].Arguments.Start); k < kinks.End; k++, i++)
        {
            var argument = arguments[i] = values[slots[i]];
            if (_roles[k] != KinkRole.Enveloped)
            {
                values[all[k].Result] = (slopes[i] = (1 + least) / 2) * argument;
                continue;
            }
            if (_isGuarded[k])
            {
                values[all[k].Result] = base.Evaluate(k, all[k], arguments.AsSpan(i, 1), slopes.AsSpan(i, 1));
                continue;
            }
            var slope = slopes[i] = double.MinNative(double.MaxNative(_centres[i] + _stiffness[k] * argument, least), 1);
            values[all[k].Result] = Envelope(k, slope * argument, (slope - _centres[i]) * (slope - _centres[i]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Evaluate(int index, in Kink kink, ReadOnlySpan<double> arguments, Span<double> slopes)
    {
        if (_roles[index] != KinkRole.Enveloped)
        {
            slopes.Clear();
            return 0;
        }
        if (IsSmooth(index, kink.Kind))
            return base.Evaluate(index, kink, arguments, slopes);
        var (first, value, moved) = (kink.Arguments.Start, 0.0, 0.0);
        for (var i = 0; i < slopes.Length; i++)
            slopes[i] = _centres[first + i] + _stiffness[index] * arguments[i];
        SlopeSets.Project(kink.Kind, slopes);
        for (var i = 0; i < slopes.Length; i++)
        {
            value += slopes[i] * arguments[i];
            moved += (slopes[i] - _centres[first + i]) * (slopes[i] - _centres[first + i]);
        }
        return Envelope(index, value, moved);
    }

    public void Begin(Iterate iterate)
    {
        Array.Clear(_centres);
        if (iterate.IsWarm && !IsEmpty)
            iterate.Slopes.CopyTo(_centres, 0);
    }

    /// <summary>Measures each kink's arguments at the point last evaluated, against those of the kinks that are like it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure()
    {
        if (IsEmpty)
            return;
        var problem = _evaluator.Problem;
        var sizes = _evaluator.MeasureValues();
        Dictionary<int, (double Sum, int Count)> families = [];
        foreach (var k in _enveloped)
        {
            var (kink, squares) = (problem.Kinks[k], 0.0);
            foreach (var slot in problem.KinkArguments.Slice(kink.Arguments.Start, kink.Arguments.Count))
                squares += sizes[slot] * sizes[slot];
            _sizes[k] = double.IsFinite(squares) ? Math.Sqrt(kink.Kind == KinkKind.Norm2 ? squares : squares / kink.Arguments.Count) : 0;
            ref var family = ref CollectionsMarshal.GetValueRefOrAddDefault(families, FamilyOf(k), out _);
            family = (family.Sum + _sizes[k], family.Count + 1);
        }
        foreach (var k in _enveloped)
            _sizes[k] = families[FamilyOf(k)] is ( > 0 and var sum, var count) ? (_sizes[k] + sum / count) / 2 : 1;

        int FamilyOf(int k) => (int)problem.Kinks[k].Blocks << 4 | (int)problem.Kinks[k].Kind << 1 | (k < problem.Binder.ObjectiveEnd.Kinks ? 1 : 0);
    }

    /// <summary>Sets how far from its kink each envelope is curved, relative to the size of its arguments.</summary>
    public void SetWidth(double width)
    {
        foreach (var k in _enveloped)
            _stiffness[k] = 1 / (_widths[k] = width * _sizes[k]);
    }

    /// <summary>After a pullback, how far the slopes are from the centres: Σ weight × ‖s − centre‖² / μ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Gap()
    {
        var (gap, weights) = (0.0, _evaluator.Workspace.Adjoints);
        var kinks = _evaluator.Problem.Kinks;
        foreach (var k in _enveloped)
            gap += Math.Abs(weights[kinks[k].Result]) * _gaps[k];
        return gap;
    }

    /// <summary>After a pullback, how far any arguments are from where their slopes are a subgradient: relative to their size, but at most absolute.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Miss()
    {
        var (worst, weights) = (0.0, _evaluator.Workspace.Adjoints);
        var kinks = _evaluator.Problem.Kinks;
        foreach (var k in _enveloped)
        {
            var unit = double.MinNative(_sizes[k], 1);
            if (_gaps[k] * _widths[k] > worst * unit * unit && weights[kinks[k].Result] != 0)
                worst = _gaps[k] * _widths[k] / (unit * unit);
        }
        return Math.Sqrt(worst);
    }

    /// <summary>Moves the centres to the slopes of the last evaluation.</summary>
    public void Advance() => _evaluator.Slopes[.._centres.Length].CopyTo(_centres);

    /// <summary>After a pullback, the curvature to expect in each argument: μ near the kink, and a share of the secant to it further out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Stiffness()
    {
        var arguments = _evaluator.KinkArguments;
        var slopes = _evaluator.Slopes;
        var kinks = _evaluator.Problem.Kinks;
        foreach (var k in _enveloped)
        {
            var (range, beyond) = (kinks[k].Arguments, 0.0);
            for (var i = range.Start; i < range.End; i++)
            {
                var cut = Math.Abs(_centres[i] + _stiffness[k] * arguments[i] - slopes[i]);
                beyond = Math.Max(beyond, cut);
                _argumentStiffness[i] = slopes[i] != 0 ? 1 : 0;
            }
            var isPolyhedral = kinks[k].Kind is KinkKind.Max or KinkKind.MaxAbs;
            for (var i = range.Start; i < range.End; i++)
                _argumentStiffness[i] = Math.Abs(_evaluator.KinkWeight(k)) * _stiffness[k] * (isPolyhedral ? _argumentStiffness[i] : 1 / (1 + beyond));
        }
        return _argumentStiffness;
    }

    /// <summary>After a pullback, writes the slopes of the envelopes that carry weight.</summary>
    public void WriteSlopes(Span<double> slopes)
    {
        var kinks = _evaluator.Problem.Kinks;
        foreach (var k in _enveloped)
        {
            if (_evaluator.KinkWeight(k) != 0)
                _evaluator.Slopes.Slice(kinks[k].Arguments.Start, kinks[k].Arguments.Count).CopyTo(slopes[kinks[k].Arguments.Start..]);
        }
    }

    /// <summary>A magnitude under a power, as in |a|^1.5, is kinked only where the power is flat, and needs no envelope.</summary>
    private bool IsSmooth(int kink, KinkKind kind) => _isGuarded[kink] && kind is KinkKind.Abs or KinkKind.Pos or KinkKind.Norm2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Envelope(int kink, double product, double moved)
    {
        var value = product - (_gaps[kink] = moved * _widths[kink]) / 2;

        // An envelope dips below its kink, and must not leave the domain of what reads it, as in a power of a maximum.
        return _isGuarded[kink] ? Math.Max(value, 0) : value;
    }
}
