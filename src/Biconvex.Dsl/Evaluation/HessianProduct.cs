using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// Multiplies by the Hessian of the sum that an evaluator last pulled back, without forming it. For ‖Ax − b‖² that is
/// Aᵀ(Ad), which keeps the digits that AᵀA would lose. The inputs are the variables, then the value of each atom.
/// </summary>
internal sealed class HessianProduct(Evaluator evaluator)
{
    /// <summary>
    /// The relative step of a central difference that balances truncation against rounding: about ∛ε.
    /// </summary>
    private const double DifferenceStep = 1e-5;

    private readonly Problem _problem = evaluator.Problem;
    private readonly double[] _tangents = evaluator.Arrays.Take<double>(evaluator.Problem.Binder.SlotCount);
    private readonly double[] _products = evaluator.Arrays.Take<double>(evaluator.Problem.Binder.SlotCount);
    private Workspace? _probe;

    /// <summary>
    /// Whether terms are multiplied by differences of their gradients. That has ten digits, and runs on their kernels;
    /// their exact partials come one by one, which only a small model can afford.
    /// </summary>
    public bool DifferencesTerms { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(ReadOnlySpan<double> direction, Span<double> product)
    {
        var variables = _problem.VariableCount;
        var calls = _problem.AtomCalls;
        Array.Clear(_tangents);
        Array.Clear(_products);
        direction[..variables].CopyTo(_tangents);
        for (var k = 0; k < calls.Length; k++)
            _tangents[calls[k].Result] = direction[variables + k];

        evaluator.Workspace.SkipsTerms = DifferencesTerms;
        evaluator.Partials.PushTangents(_tangents);
        evaluator.Linearize(Parts.All);
        if (DifferencesTerms && _problem.Terms.Count > 0)
            AddTerms(direction);
        evaluator.Partials.MultiplyHessian(_products);
        evaluator.Linearize(Parts.All);
        evaluator.Workspace.SkipsTerms = false;

        _products.AsSpan(0, variables).CopyTo(product);
        for (var k = 0; k < calls.Length; k++)
            product[variables + k] = _products[calls[k].Result];
        product[(variables + calls.Length)..].Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTerms(ReadOnlySpan<double> direction)
    {
        var step = DifferenceStep / RelativeLength(direction);
        if (!double.IsFinite(step))
            return;
        var probe = _probe ??= new Evaluator(_problem, evaluator.Arrays).Workspace;
        var source = evaluator.Workspace;
        probe.Threads = source.Threads;
        probe.NextPullback = Blocks.All;
        Array.Clear(probe.Adjoints);
        foreach (var move in (ReadOnlySpan<double>)[step, -step])
        {
            for (var slot = 0; slot < _tangents.Length; slot++)
                probe.Values[slot] = source.Values[slot] + move * _tangents[slot];
            foreach (var term in _problem.Terms)
            {
                term.Evaluate(probe, Blocks.All);
                term.Pullback(probe, source.Adjoints[term.Result] / (2 * move), Blocks.All);
            }
        }
        probe.Adjoints.AsSpan(0, _products.Length).CopyTo(_products);
    }

    /// <summary>
    /// The largest move of any variable over that variable's own size. One that is all zero has size 1.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double RelativeLength(ReadOnlySpan<double> direction)
    {
        var point = evaluator.Point;
        var length = 0.0;
        foreach (var variable in _problem.Variables)
        {
            var size = 0.0;
            var move = 0.0;
            for (var j = variable.Slots.Offset; j < variable.Slots.Offset + variable.Slots.Count; j++)
            {
                size = double.MaxNative(size, Math.Abs(point[j]));
                move = double.MaxNative(move, Math.Abs(direction[j]));
            }
            length = Math.Max(length, size > 0 ? move / size : move);
        }
        return length;
    }
}
