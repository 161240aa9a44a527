using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// Finds sizes for <see cref="Scaling"/> from a Jacobian. An output is as large as its largest term. A variable is at
/// least as large as its value, and grows to the least change that would matter to one of its rows, so a value that
/// happens to be near zero does no harm.
/// </summary>
internal sealed class Equilibration(Evaluator evaluator, Linearization linearization)
{
    private const int MaxPasses = 3;

    private readonly Problem _problem = evaluator.Problem;
    private readonly Sparsity _sparsity = linearization.Sparsity;
    private readonly double[] _inputs = new double[linearization.Sparsity.InputSlots.Length];
    private readonly double[] _outputs = new double[linearization.Sparsity.OutputSlots.Length];

    /// <summary>The objective's first and second derivatives in each input, and the work array of one pass.</summary>
    private readonly double[] _derivatives = new double[linearization.Sparsity.InputSlots.Length];
    private readonly double[] _curvatures = new double[linearization.Sparsity.InputSlots.Length];
    private readonly double[] _work = new double[linearization.Sparsity.InputSlots.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[] Inputs, double[] Outputs) Run()
    {
        ReadObjective();
        for (var input = 0; input < _inputs.Length; input++)
            _inputs[input] = Scaling.Or(Math.Abs(evaluator.Workspace.Values[_sparsity.InputSlots[input]]), 0);
        var (lower, upper) = Ranges();
        for (var pass = 0; pass < MaxPasses && (pass == 0 || _inputs.AsSpan(0, lower.Length).Contains(0)); pass++)
        {
            MeasureOutputs(isFinal: false);
            GrowVariables(lower, upper, onlyUnknown: pass > 0);
        }
        for (var j = 0; j < lower.Length; j++)
            _inputs[j] = Scaling.Or(_inputs[j], Scaling.SizeOfBounds(lower[j], upper[j]));
        MeasureOutputs(isFinal: true);
        return (_inputs, _outputs);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadObjective()
    {
        linearization.UpdateJacobian();
        evaluator.Pullback(1, []);
        linearization.UpdateHessian();
        for (var entry = 0; entry < _sparsity.Jacobian.Starts[1]; entry++)
            _derivatives[_sparsity.Jacobian.Columns[entry]] = Magnitude(linearization.Jacobian[entry]);
        var (starts, columns) = _sparsity.Hessian;
        for (var input = 0; input < _curvatures.Length; input++)
        {
            if (starts[input] < starts[input + 1] && columns[starts[input]] == input)
                _curvatures[input] = Magnitude(linearization.Hessian[starts[input]]);
        }
    }

    /// <summary>The bounds, narrowed by the rows that are plain bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] Lower, double[] Upper) Ranges()
    {
        double[] lower = [.. _problem.Lower], upper = [.. _problem.Upper];
        foreach (var row in _problem.Rows)
        {
            if (row.Slot >= lower.Length || row.Kind != RowKind.Inequality)
                continue;
            if (row.Sign < 0)
                lower[row.Slot] = Math.Max(lower[row.Slot], row.Limit);
            else
                upper[row.Slot] = Math.Min(upper[row.Slot], row.Limit);
        }
        return (lower, upper);
    }

    /// <param name="isFinal">
    /// Until then a row's slack does not count, since a loose limit says nothing of how far its variables will go.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureOutputs(bool isFinal)
    {
        var calls = _problem.AtomCalls.Length;
        var fallback = isFinal ? 1 : 0;
        for (var k = 0; k < calls; k++)
        {
            var arguments = _problem.AtomCalls[k].Arguments;
            var size = Math.Abs(evaluator.AtomValue(k));
            for (var argument = arguments.Start; argument < arguments.End; argument++)
                size =
                    Math.Max(size, LargestTerm(_sparsity.FirstArgument + argument, evaluator.AtomArguments[argument]));
            size = _inputs[_problem.VariableCount + k] = Scaling.Or(size, fallback);
            _outputs.AsSpan(_sparsity.FirstArgument + arguments.Start, arguments.Count).Fill(size);
        }
        for (var i = 0; i < _problem.Rows.Length; i++)
        {
            var value = isFinal || _problem.Rows[i].Kind == RowKind.Equality
                ? evaluator.Row(i)
                : Math.Max(evaluator.Row(i), 0);
            _outputs[Sparsity.FirstRow + i] =
                Scaling.Or(Math.Min(LargestTerm(Sparsity.FirstRow + i, value), Tolerance.Huge), fallback);
        }
        for (var g = 0; g < _problem.DomainConstraints.Length; g++)
            _outputs[_sparsity.FirstDomainConstraint + g] =
                Scaling.Or(LargestTerm(_sparsity.FirstDomainConstraint + g, evaluator.DomainValue(g)), fallback);
        _outputs[0] = Scaling.Or(LargestObjectiveTerm(), isFinal ? Scaling.Or(Math.Abs(evaluator.Objective), 1) : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LargestTerm(int output, double value)
    {
        var (starts, columns) = _sparsity.Jacobian;
        var largest = Magnitude(value);
        for (var entry = starts[output]; entry < starts[output + 1]; entry++)
            largest = double.MaxNative(largest, Magnitude(linearization.Jacobian[entry]) * _inputs[columns[entry]]);
        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LargestObjectiveTerm()
    {
        var (starts, columns) = _sparsity.Hessian;
        var largest = 0.0;
        for (var input = 0; input < _inputs.Length; input++)
        {
            var derivative = _derivatives[input];
            for (var entry = starts[input]; entry < starts[input + 1]; entry++)
            {
                // The curvature of a logarithm near zero holds only as far as the value itself.
                var other = columns[entry];
                var reach = other == input && _problem.Lower.Length > input && _problem.Lower[input] == 0
                    ? Math.Abs(evaluator.Point[input])
                    : _inputs[other];
                derivative = double.MaxNative(derivative, Magnitude(linearization.Hessian[entry]) * reach);
            }
            largest = double.MaxNative(largest, derivative * _inputs[input]);
        }
        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GrowVariables(double[] lower, double[] upper, bool onlyUnknown)
    {
        var (starts, columns) = _sparsity.Jacobian;
        Array.Fill(_work, double.PositiveInfinity);
        for (var output = Sparsity.FirstRow; output < _outputs.Length; output++)
        {
            // An output that is one variable's term and nothing else would only give that variable back.
            if (_outputs[output] == 0
                || (starts[output + 1] - starts[output] == 1 && _outputs[output] <= LargestTerm(output, 0)))
                continue;
            for (var entry = starts[output]; entry < starts[output + 1]; entry++)
                _work[columns[entry]] = double.MinNative(
                    _work[columns[entry]], _outputs[output] / Magnitude(linearization.Jacobian[entry]));
        }
        for (var j = 0; j < lower.Length; j++)
        {
            if (!onlyUnknown || _inputs[j] == 0)
                _inputs[j] = Math.Max(
                    _inputs[j], Math.Min(Scaling.Or(_work[j], SizeFromObjective(j)), Math.Max(upper[j] - lower[j], 0)));
        }
    }

    /// <summary>
    /// The change of a variable that matters to the objective; if the objective has no size yet, the way to its
    /// minimum.
    /// </summary>
    private double SizeFromObjective(int j) => _outputs[0] > 0
        ? Scaling.Or(Math.Min(_outputs[0] / _derivatives[j], Math.Sqrt(_outputs[0] / _curvatures[j])), 0)
        : Scaling.Or(_derivatives[j] / _curvatures[j], 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Magnitude(double value) => double.IsFinite(value) ? Math.Abs(value) : 0;
}
