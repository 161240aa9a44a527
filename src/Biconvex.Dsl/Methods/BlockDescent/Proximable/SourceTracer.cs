using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Follows a range of variables through the objective, the others being frozen, to see which slots depend on just one
/// of them.
/// </summary>
internal sealed class SourceTracer : PartialsObserver
{
    private const int None = 0, Many = -1;

    private readonly Problem _problem;
    private readonly ulong _blocks;
    private readonly int[] _sources;
    private readonly bool[] _isCurved;
    private readonly double[]? _coefficients;

    private SourceTracer(Evaluator evaluator, int? block)
    {
        _problem = evaluator.Problem;
        _blocks = Blocks.Of(block);
        var range = _problem.Block(block);
        var slots = _problem.Binder.SlotCount;
        _sources = new int[slots];
        _isCurved = new bool[slots];
        _coefficients = block is null ? new double[slots] : null;
        for (var j = range.Start; j < range.End; j++)
            _sources[j] = j + 1;
        _coefficients?.Over(range).Fill(1);
        foreach (var term in _problem.Terms)
            _sources[term.Result] = (term.Blocks & _blocks) != 0 ? Many : None;
        evaluator.Observe(this, Parts.Objective);
    }

    /// <summary>Whether any second partial joins variables of the range.</summary>
    public bool IsCurved { get; private set; }

    /// <summary>
    /// Whether all curvature is that of squares of single variables. Atoms and terms are not looked into.
    /// </summary>
    public bool IsSeparableQuadratic { get; private set; } = true;

    public static SourceTracer OfAll(Evaluator evaluator) => new(evaluator, null);

    public static SourceTracer OfBlock(Evaluator evaluator, int block) => new(evaluator, block);

    /// <summary>
    /// After <see cref="OfAll"/>: whether a slot is coefficient × variable + a constant, with a coefficient other than
    /// 0.
    /// </summary>
    public bool IsAffineInOne(int slot, out int variable, out double coefficient)
    {
        variable = _sources[slot] - 1;
        coefficient = _coefficients![slot];
        return variable >= 0 && !_isCurved[slot] && double.IsNormal(coefficient);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void First(int result, int operand, double value)
    {
        var source = _sources[operand];
        if (source == None)
            return;
        _sources[result] = _sources[result] == None || _sources[result] == source ? source : Many;
        _isCurved[result] |= _isCurved[operand];
        _coefficients?[result] += value * _coefficients[operand];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Second(int result, int left, int right, double value, ulong varies)
    {
        if (_sources[left] == None || _sources[right] == None)
            return;
        if (_sources[left] == Many
            || _sources[left] != _sources[right]
            || _isCurved[left]
            || _isCurved[right]
            || (varies & _blocks) != 0)
        {
            IsSeparableQuadratic = false;
            IsFull = _coefficients is null;
        }
        IsCurved = _isCurved[result] = true;
    }

    /// <summary>Each entry of a large product counts as depending on all of its factors.</summary>
    public override bool TakesWhole(View result, View left, View right)
    {
        bool Moves(View factor) => factor.Slots().Any(slot => _sources[slot] != None);
        var movingFactors = (Moves(left) ? 1 : 0) + (Moves(right) ? 1 : 0);
        if (movingFactors == 2)
            Second(
                result.Offset,
                left.Slots().First(slot => _sources[slot] != None),
                right.Slots().First(slot => _sources[slot] != None),
                1,
                Blocks.All);
        foreach (var slot in movingFactors > 0 ? result.Slots() : [])
            _sources[slot] = Many;
        return true;
    }

    public override void AtomCalls(ReadOnlySpan<AtomCall> calls)
    {
        foreach (ref readonly var call in calls)
            _sources[call.Result] = (call.Blocks & _blocks) != 0 ? Many : None;
    }
}
