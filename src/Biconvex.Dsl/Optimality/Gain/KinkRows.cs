using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>Writes the face of each kink as rows of a <see cref="LocalProgram"/>.</summary>
internal sealed class KinkRows(Feasibility feasibility, LocalProgram program, GradientSource gradientOf) : IFaceWriter
{
    private readonly Evaluator _evaluator = feasibility.Evaluator;
    private readonly Problem _problem = feasibility.Evaluator.Problem;
    private int _firstArgument, _column, _axisColumn;
    private double _weight, _value, _size, _form, _gap;

    /// <summary>How many columns the kinks add beyond their own values.</summary>
    public static int AxisCount(Problem problem)
    {
        var count = 0;
        foreach (var kink in problem.Kinks)
            count += Faces.HasAxis(kink.Kind) ? 1 : 0;
        return count;
    }

    /// <summary>The evaluator has pulled the Lagrangian back through these subgradients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(ReadOnlySpan<double> subgradients)
    {
        var kinks = _problem.Kinks;
        var sizes = feasibility.Sizes;
        _axisColumn = _problem.VariableCount + kinks.Length - 1;
        for (var k = 0; k < kinks.Length; k++)
        {
            var (kind, range, _, _) = kinks[k];
            var arguments = _evaluator.KinkArguments.Slice(range.Start, range.Count);
            var dual = subgradients.Slice(range.Start, range.Count);
            _firstArgument = range.Start;
            _column = _problem.VariableCount + k;
            _axisColumn += Faces.HasAxis(kind) ? 1 : 0;
            _weight = double.IsFinite(_evaluator.KinkWeight(k)) ? Math.Abs(_evaluator.KinkWeight(k)) : 0;
            _value = _evaluator.KinkValue(k);
            _size = Math.Abs(_value);
            foreach (var slot in _problem.KinkArguments.Slice(range.Start, range.Count))
                _size = Math.Max(_size, sizes[slot]);

            // The pieces account for the whole gap, unless the subgradient is askew to them.
            _gap = _value;
            for (var i = 0; i < dual.Length; i++)
                _gap -= dual[i] * arguments[i];
            Faces.Write(kind, arguments, _value, dual, this);
            program.FixedGap += _weight * Math.Max(_gap - arguments.Length * Tolerance.Rounding * _size, 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int argument, double coefficient)
    {
        _form += coefficient * _evaluator.KinkArguments[_firstArgument + argument];
        program.AddEntries(gradientOf(_problem.KinkArguments[_firstArgument + argument]), coefficient);
    }

    public void EndPiece(double share)
    {
        var slack = Math.Max(_value - _form, 0);
        _gap -= share * slack;
        program.AddEntry(_column, -1);
        End(new() { Value = -Tolerance.Significant(slack, _size), Multiplier = _weight * share, Upper = double.PositiveInfinity });
    }

    public void EndTurn(double compliance, double range, double axis = 0)
    {
        if (Faces.HasAxis(_problem.Kinks[_column - _problem.VariableCount].Kind))
            program.AddEntry(_axisColumn, -axis);
        End(new() { Compliance = _weight > 0 ? compliance / _weight : 0, Lower = -_weight * range, Upper = _weight * range });
    }

    private void End(LocalRow row)
    {
        program.AddRow(row with { Size = _size > 0 ? _size : feasibility.TypicalVariable });
        _form = 0;
    }
}

/// <summary>Turns the multipliers of the rows that <see cref="KinkRows"/> wrote back into subgradients.</summary>
internal sealed class KinkSubgradients(Evaluator evaluator, LocalProgram program) : IFaceWriter
{
    private readonly List<(int Argument, double Coefficient)> _form = [];
    private readonly double[] _weighted = new double[evaluator.Problem.KinkArguments.Length];
    private double[] _multipliers = [];
    private int _row, _firstArgument;
    private double _weight;

    /// <summary>Replaces the subgradients that the rows were written for.</summary>
    /// <param name="firstRow">The first of the kinks' rows.</param>
    /// <param name="multipliers">One for each row of the program.</param>
    /// <param name="subgradients">One entry for each argument of each kink.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(int firstRow, double[] multipliers, Span<double> subgradients)
    {
        _row = firstRow;
        _multipliers = multipliers;
        var kinks = evaluator.Problem.Kinks;
        for (var k = 0; k < kinks.Length; k++)
        {
            var (kind, range, _, _) = kinks[k];
            var dual = subgradients.Slice(range.Start, range.Count);
            _firstArgument = range.Start;
            _weight = Math.Abs(evaluator.KinkWeight(k));
            for (var i = 0; i < dual.Length; i++)
                _weighted[range.Start + i] = _weight * dual[i];
            Faces.Write(kind, evaluator.KinkArguments.Slice(range.Start, range.Count), evaluator.KinkValue(k), dual, this);
            if (_weight is not (> 0 and < double.PositiveInfinity))
                continue;
            for (var i = 0; i < dual.Length; i++)
                dual[i] = _weighted[range.Start + i] / _weight;
            SlopeSets.Project(kind, dual);
        }
    }

    public void Add(int argument, double coefficient) => _form.Add((argument, coefficient));

    public void EndPiece(double share) => _weight += End();

    public void EndTurn(double compliance, double range, double axis = 0) => End();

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
