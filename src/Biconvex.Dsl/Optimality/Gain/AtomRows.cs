using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>Writes the face of each atom as rows of a <see cref="LocalProgram"/>.</summary>
internal sealed class AtomRows(Feasibility feasibility, LocalProgram program, GradientSource gradientOf) : IFaceWriter
{
    private readonly Evaluator _evaluator = feasibility.Evaluator;
    private readonly Problem _problem = feasibility.Evaluator.Problem;
    private int _firstArgument, _column, _axisColumn;
    private double _weight, _value, _size, _form, _gap;

    /// <summary>How many columns the atoms add beyond their own values.</summary>
    public static int AxisCount(Problem problem)
    {
        var count = 0;
        foreach (var call in problem.AtomCalls)
            count += call.Atom.HasAxis ? 1 : 0;
        return count;
    }

    /// <summary>The evaluator has pulled the Lagrangian back through these subgradients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(ReadOnlySpan<double> subgradients)
    {
        var calls = _problem.AtomCalls;
        var sizes = feasibility.Sizes;
        _axisColumn = _problem.VariableCount + calls.Length - 1;
        var firstRow = program.Rows.Length;
        program.ObjectiveRows = firstRow..firstRow;
        for (var k = 0; k < calls.Length; k++)
        {
            var (atom, range, _, _) = calls[k];
            var arguments = _evaluator.AtomArguments.Slice(range.Start, range.Count);
            var dual = subgradients.Slice(range.Start, range.Count);
            _firstArgument = range.Start;
            _column = _problem.VariableCount + k;
            _axisColumn += atom.HasAxis ? 1 : 0;
            _weight = double.IsFinite(_evaluator.AtomWeight(k)) ? Math.Abs(_evaluator.AtomWeight(k)) : 0;
            _value = _evaluator.AtomValue(k);
            _size = Math.Abs(_value);
            foreach (var slot in _problem.AtomArguments.Slice(range.Start, range.Count))
                _size = Math.Max(_size, sizes[slot]);

            // The pieces account for the whole gap, unless the subgradient is askew to them.
            _gap = _value;
            for (var i = 0; i < dual.Length; i++)
                _gap -= dual[i] * arguments[i];
            atom.WriteFace(arguments, _value, dual, this);
            program.FixedGap += _weight * Math.Max(_gap - arguments.Length * Tolerance.Rounding * _size, 0);
            if (k < _problem.Binder.ObjectiveEnd.AtomCalls)
                program.ObjectiveRows = firstRow..program.Rows.Length;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int argument, double coefficient)
    {
        _form += coefficient * _evaluator.AtomArguments[_firstArgument + argument];
        program.AddEntries(gradientOf(_problem.AtomArguments[_firstArgument + argument]), coefficient);
    }

    public void EndPiece(double share)
    {
        var slack = Math.Max(_value - _form, 0);
        _gap -= share * slack;
        program.AddEntry(_column, -1);
        End(new()
        {
            Value = -Tolerance.Significant(slack, _size),
            Multiplier = _weight * share,
            Upper = double.PositiveInfinity,
        });
    }

    public void EndTurn(double curvature, double range, double axis = 0)
    {
        AddAxis(axis);
        End(new()
        {
            DualRegularisation = _weight > 0 ? curvature / _weight : 0,
            Lower = -_weight * range,
            Upper = _weight * range,
        });
    }

    public void EndSlide(double share, double limit, double slack, double axis = 0)
    {
        _gap -= share * slack;
        AddAxis(axis);
        End(new()
        {
            Value = -Tolerance.Significant(slack, _size),
            Multiplier = _weight * share,
            Upper = _weight * limit,
        });
    }

    private void AddAxis(double axis)
    {
        if (_problem.AtomCalls[_column - _problem.VariableCount].Atom.HasAxis)
            program.AddEntry(_axisColumn, -axis);
    }

    private void End(LocalRow row)
    {
        program.AddRow(row with { Size = _size, MinSize = feasibility.TypicalVariable, MultiplierSize = _weight });
        _form = 0;
    }
}

/// <summary>Turns the multipliers of the rows that <see cref="AtomRows"/> wrote back into subgradients.</summary>
internal sealed class AtomSubgradients(Evaluator evaluator, LocalProgram program) : IFaceWriter
{
    private readonly List<(int Argument, double Coefficient)> _form = [];
    private readonly double[] _weighted = new double[evaluator.Problem.AtomArguments.Length];
    private double[] _multipliers = [];
    private int _row, _firstArgument;
    private double _weight;

    /// <summary>Replaces the subgradients that the rows were written for.</summary>
    /// <returns>How far any had to be moved back into its dual set.</returns>
    /// <param name="firstRow">The first of the atoms' rows.</param>
    /// <param name="multipliers">One for each row of the program.</param>
    /// <param name="subgradients">One entry for each argument of each atom.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Update(int firstRow, double[] multipliers, Span<double> subgradients)
    {
        _row = firstRow;
        _multipliers = multipliers;
        var overshoot = 0.0;
        var calls = evaluator.Problem.AtomCalls;
        for (var k = 0; k < calls.Length; k++)
        {
            var (atom, range, _, _) = calls[k];
            var dual = subgradients.Slice(range.Start, range.Count);
            _firstArgument = range.Start;
            var before = _weight = Math.Abs(evaluator.AtomWeight(k));
            for (var i = 0; i < dual.Length; i++)
                _weighted[range.Start + i] = _weight * dual[i];
            atom.WriteFace(evaluator.AtomArguments.Slice(range.Start, range.Count), evaluator.AtomValue(k), dual, this);
            var weight = Math.Max(before, _weight);
            if (weight is not (> 0 and < double.PositiveInfinity))
                continue;
            for (var i = 0; i < dual.Length && _weight > 0; i++)
                dual[i] = _weighted[range.Start + i] / _weight;
            atom.ProjectDual(dual);
            for (var i = 0; i < dual.Length; i++)
                overshoot = Math.Max(overshoot, Math.Abs(_weighted[range.Start + i] - _weight * dual[i]) / weight);
        }
        return overshoot;
    }

    public void Add(int argument, double coefficient) => _form.Add((argument, coefficient));

    public void EndPiece(double share) => _weight += End();

    public void EndTurn(double curvature, double range, double axis = 0) => End();

    public void EndSlide(double share, double limit, double slack, double axis = 0) => End();

    private double End()
    {
        var change = _multipliers[_row] - program.Rows[_row].Multiplier;
        foreach (var (argument, coefficient) in _form)
            _weighted[_firstArgument + argument] += change * coefficient;
        _form.Clear();
        _row++;
        return change;
    }
}
