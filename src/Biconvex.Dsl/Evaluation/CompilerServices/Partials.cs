using System.ComponentModel;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using static Biconvex.Dsl.CompilerServices.ChainRule;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>What is done with the partials that generated code gives.</summary>
internal enum PartialsMode
{
    /// <summary>Stores their values, for a Jacobian and a Hessian.</summary>
    Values,

    /// <summary>Records which slots they join.</summary>
    Pattern,

    /// <summary>Sizes[result] += |first| × <see cref="Partials.SizeOf"/>(operand).</summary>
    ValueSizes,

    /// <summary>
    /// Backward[operand] += |first| × Backward[result] + InnerShare × |adjoint of result × second| × SizeOf(other
    /// operand).
    /// </summary>
    GradientSizes,

    /// <summary>
    /// Backward[operand] += first² × Backward[result] + adjoint of result × second in that operand alone.
    /// </summary>
    Curvature,

    /// <summary>Adjoints[operand] += first × Adjoints[result], where zero annihilates infinity.</summary>
    Pullback,

    /// <summary>Tangents[result] += first × Tangents[operand].</summary>
    Tangents,

    /// <summary>Backward[operand] += first × Backward[result] + adjoint of result × second × Tangents[other].</summary>
    HessianProduct,

    /// <summary>Bounds the degree of each result.</summary>
    Degrees,

    /// <summary>Shows each one to a <see cref="PartialsObserver"/>.</summary>
    Observed,
}

/// <summary>Receives the first and second partials of each step of a model in its operands.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class Partials
{
    private readonly Workspace _workspace;
    private double[] _firsts = [], _seconds = [];
    private int _firstCount, _secondCount;
    private StepGraph? _graph;
    private PartialsObserver? _observer;
    private byte[] _degrees = [];
    private ulong _degreeBlocks;

    internal Partials(Workspace workspace) => _workspace = workspace;

    /// <summary>Whether the steps are wanted from the last to the first.</summary>
    public bool IsReversed =>
        Mode is PartialsMode.GradientSizes or PartialsMode.Curvature or PartialsMode.Pullback
            or PartialsMode.HessianProduct
        || (Mode == PartialsMode.Observed && _observer!.IsReversed);

    /// <summary>Whether there are more partials than are worth having, so that the rest may be left out.</summary>
    public bool IsFull =>
        Mode == PartialsMode.Pattern ? _graph!.IsFull : Mode == PartialsMode.Observed && _observer!.IsFull;

    internal PartialsMode Mode { get; private set; }

    /// <summary>Whether only sizes are propagated, so that a partial of 0 may be left out.</summary>
    internal bool IsMeasuring =>
        Mode is PartialsMode.ValueSizes or PartialsMode.GradientSizes or PartialsMode.Curvature;

    internal double[] Sizes { get; private set; } = [];

    internal double[] Backward { get; private set; } = [];

    internal double[] Tangents { get; private set; } = [];

    internal double InnerShare { get; private set; }

    /// <summary>The derivative of a result in an operand. Partials that join the same slots add up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void First(int result, int operand, double value)
    {
        if (Mode == PartialsMode.Values)
            _firsts[_firstCount++] = value;
        else
            Propagate(result, operand, value);
    }

    /// <summary>
    /// The second derivative in one operand; its value changes only with the blocks in <paramref name="varies"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Second(int result, int operand, double value, ulong varies) =>
        Second(result, operand, operand, value / 2, varies);

    /// <summary>
    /// The second derivative across two operands, given once for both orders. If they are one slot, it counts twice.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Second(int result, int left, int right, double value, ulong varies)
    {
        if (Mode == PartialsMode.Values)
            _seconds[_secondCount++] = value;
        else
            Propagate(result, left, right, value, varies);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double SizeOf(int slot) => Math.Max(Sizes[slot], Math.Abs(_workspace.Values[slot]));

    /// <summary>The highest degree among a view's slots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal int DegreeOf(View slots)
    {
        var degree = 0;
        for (var j = 0; j < slots.Columns; j++)
        {
            for (var i = 0; i < slots.Rows; i++)
                degree = Math.Max(degree, _degrees[slots[i, j]]);
        }
        return degree;
    }

    /// <summary>Notes that a result adds up squares of values of this degree.</summary>
    internal void BoundSquare(int result, int degree) =>
        _degrees[result] = Math.Max(_degrees[result], (byte)Math.Min(3, 2 * degree));

    internal void StoreValues(double[] firsts, double[] seconds)
    {
        Mode = PartialsMode.Values;
        _firsts = firsts;
        _seconds = seconds;
        _firstCount = 0;
        _secondCount = 0;
    }

    internal void RecordPattern(StepGraph graph)
    {
        Mode = PartialsMode.Pattern;
        _graph = graph;
    }

    internal void MeasureValues(double[] sizes)
    {
        Mode = PartialsMode.ValueSizes;
        Sizes = sizes;
    }

    internal void MeasureGradient(double[] sizes, double[] gradientSizes, double innerShare)
    {
        Mode = PartialsMode.GradientSizes;
        Sizes = sizes;
        Backward = gradientSizes;
        InnerShare = innerShare;
    }

    internal void EstimateCurvature(double[] curvature)
    {
        Mode = PartialsMode.Curvature;
        Backward = curvature;
    }

    internal void PushTangents(double[] tangents)
    {
        Mode = PartialsMode.Tangents;
        Tangents = tangents;
    }

    /// <summary>Follows <see cref="PushTangents"/>.</summary>
    internal void MultiplyHessian(double[] product)
    {
        Mode = PartialsMode.HessianProduct;
        Backward = product;
    }

    internal void Observe(PartialsObserver observer)
    {
        Mode = PartialsMode.Observed;
        _observer = observer;
    }

    internal void FindDegrees(byte[] degrees, ulong blocks)
    {
        Mode = PartialsMode.Degrees;
        _degrees = degrees;
        _degreeBlocks = blocks;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate(int result, int operand, double value)
    {
        switch (Mode)
        {
            case PartialsMode.Pattern:
                _graph!.Add(result, operand);
                break;
            case PartialsMode.Observed:
                _observer!.First(result, operand, value);
                break;
            case PartialsMode.ValueSizes:
                Sizes[result] += Times(Math.Abs(value), SizeOf(operand));
                break;
            case PartialsMode.GradientSizes:
                Backward[operand] += Times(Math.Abs(value), Backward[result]);
                break;
            case PartialsMode.Curvature:
                Backward[operand] += Times(value * value, Backward[result]);
                break;
            case PartialsMode.Pullback:
                _workspace.Adjoints[operand] += Times(value, _workspace.Adjoints[result]);
                break;
            case PartialsMode.Tangents:
                Tangents[result] += Times(value, Tangents[operand]);
                break;
            case PartialsMode.HessianProduct:
                Backward[operand] += Times(value, Backward[result]);
                break;
            default:
                _degrees[result] = Math.Max(_degrees[result], _degrees[operand]);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate(int result, int left, int right, double value, ulong varies)
    {
        switch (Mode)
        {
            case PartialsMode.Pattern:
                _graph!.Add(result, left, right);
                break;
            case PartialsMode.Observed:
                _observer!.Second(result, left, right, value, varies);
                break;
            case PartialsMode.GradientSizes:
                var second = Times(InnerShare, Math.Abs(Times(_workspace.Adjoints[result], value)));
                Backward[left] += Times(second, SizeOf(right));
                Backward[right] += Times(second, SizeOf(left));
                break;
            case PartialsMode.HessianProduct:
                var weight = Times(_workspace.Adjoints[result], value);
                Backward[left] += Times(weight, Tangents[right]);
                Backward[right] += Times(weight, Tangents[left]);
                break;
            case PartialsMode.Curvature when left == right:
                Backward[left] += 2 * Times(_workspace.Adjoints[result], value);
                break;
            case PartialsMode.Degrees when _degrees[left] > 0 && _degrees[right] > 0:
                var degree = (varies & _degreeBlocks) == 0 ? Math.Min(3, _degrees[left] + _degrees[right]) : 3;
                _degrees[result] = Math.Max(_degrees[result], (byte)degree);
                break;
        }
    }
}
