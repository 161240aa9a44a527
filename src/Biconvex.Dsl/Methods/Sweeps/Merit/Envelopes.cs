using System.Runtime.CompilerServices;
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
    private readonly double[] _centres, _stiffness, _sizes, _argumentStiffness, _boosts;
    private readonly bool[] _isGuarded;

    public Envelopes(Evaluator evaluator, DirectStructure structure)
    {
        var problem = evaluator.Problem;
        (_evaluator, _roles) = (evaluator, structure.KinkRoles);
        _enveloped = structure.HasEnvelopes ? [.. Enumerable.Range(0, _roles.Length).Where(k => _roles[k] == KinkRole.Enveloped)] : [];
        var (kinks, arguments) = IsEmpty ? (0, 0) : (_roles.Length, problem.KinkArguments.Length);
        (_centres, _argumentStiffness) = (new double[arguments], new double[arguments]);
        (_stiffness, _sizes, _isGuarded) = (new double[kinks], new double[kinks], new bool[kinks]);
        _boosts = new double[kinks];
        HashSet<int> guards = IsEmpty ? [] : [.. problem.Guards];
        foreach (var k in _enveloped)
            _isGuarded[k] = guards.Contains(problem.Kinks[k].Result);
    }

    public bool IsEmpty => _enveloped.Length == 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Evaluate(int index, in Kink kink, ReadOnlySpan<double> arguments, Span<double> slopes)
    {
        if (_roles[index] != KinkRole.Enveloped)
        {
            var slope = kink.Kind == KinkKind.Pos ? 0.5 : 0;
            foreach (ref var each in slopes)
                each = slope;
            return slope == 0 ? 0 : slope * arguments[0];
        }
        var (first, stiffness, value, moved) = (kink.Arguments.Start, _stiffness[index], 0.0, 0.0);
        for (var i = 0; i < slopes.Length; i++)
            slopes[i] = _centres[first + i] + stiffness * arguments[i];
        if (kink.Kind == KinkKind.Abs)
            slopes[0] = double.ClampNative(slopes[0], -1, 1);
        else
            SlopeSets.Project(kink.Kind, slopes);
        for (var i = 0; i < slopes.Length; i++)
        {
            value += slopes[i] * arguments[i];
            moved += (slopes[i] - _centres[first + i]) * (slopes[i] - _centres[first + i]);
        }
        value -= moved / (2 * stiffness);

        // An envelope dips below its kink, and must not leave the domain of what reads it, as in |a|^1.5.
        return _isGuarded[index] ? Math.Max(value, 0) : value;
    }

    public void Begin(Iterate iterate)
    {
        Array.Clear(_centres);
        Array.Fill(_boosts, 1);
        if (iterate.IsWarm && !IsEmpty)
            iterate.Slopes.CopyTo(_centres, 0);
    }

    /// <summary>Measures each kink's arguments at the point last evaluated, against those of the kinks that are like it.</summary>
    public void Measure()
    {
        if (IsEmpty)
            return;
        var problem = _evaluator.Problem;
        var sizes = _evaluator.MeasureValues();
        Dictionary<(KinkKind, ulong, bool), (double Sum, int Count)> families = [];
        (KinkKind, ulong, bool) FamilyOf(int k) => (problem.Kinks[k].Kind, problem.Kinks[k].Blocks, k < problem.Binder.ObjectiveEnd.Kinks);
        foreach (var k in _enveloped)
        {
            var (kink, squares) = (problem.Kinks[k], 0.0);
            foreach (var slot in problem.KinkArguments.Slice(kink.Arguments.Start, kink.Arguments.Count))
                squares += sizes[slot] * sizes[slot];
            _sizes[k] = double.IsFinite(squares) ? Math.Sqrt(kink.Kind == KinkKind.Norm2 ? squares : squares / kink.Arguments.Count) : 0;
            var (sum, count) = families.GetValueOrDefault(FamilyOf(k));
            families[FamilyOf(k)] = (sum + _sizes[k], count + 1);
        }
        foreach (var k in _enveloped)
            _sizes[k] = families[FamilyOf(k)] is ( > 0 and var sum, var count) ? (_sizes[k] + sum / count) / 2 : 1;
    }

    /// <summary>Sets how far from its kink each envelope is curved, relative to the size of its arguments.</summary>
    public void SetWidth(double width)
    {
        foreach (var k in _enveloped)
            _stiffness[k] = _boosts[k] / (width * _sizes[k]);
    }

    /// <summary>After a pullback, how far the slopes are from the centres: Σ weight × ‖s − centre‖² / μ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Gap()
    {
        var gap = 0.0;
        var slopes = _evaluator.Slopes;
        var kinks = _evaluator.Problem.Kinks;
        foreach (var k in _enveloped)
        {
            var moved = 0.0;
            for (var i = kinks[k].Arguments.Start; i < kinks[k].Arguments.End; i++)
                moved += (slopes[i] - _centres[i]) * (slopes[i] - _centres[i]);
            gap += Math.Abs(_evaluator.KinkWeight(k)) * moved / _stiffness[k];
        }
        return gap;
    }

    /// <summary>After a pullback, how far any arguments are from where their slopes are a subgradient: relative to their size, but at most absolute.</summary>
    public double Miss()
    {
        var worst = 0.0;
        foreach (var k in _enveloped)
            worst = Math.Max(worst, MissOf(k));
        return worst;
    }

    public void Stiffen(double miss, double factor)
    {
        foreach (var k in _enveloped)
        {
            if (MissOf(k) > miss)
                _boosts[k] *= factor;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MissOf(int k)
    {
        var (range, moved) = (_evaluator.Problem.Kinks[k].Arguments, 0.0);
        for (var i = range.Start; i < range.End; i++)
            moved += (_evaluator.Slopes[i] - _centres[i]) * (_evaluator.Slopes[i] - _centres[i]);
        return _evaluator.KinkWeight(k) == 0 ? 0 : Math.Sqrt(moved) / (_stiffness[k] * Math.Min(_sizes[k], 1));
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
}
