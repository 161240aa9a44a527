using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// What the data alone says of each row's size. It stands in where the row's terms vanish at a point.
/// </summary>
internal sealed class RowScales
{
    private readonly double[] _constants, _coefficients;

    /// <summary>Moves the evaluator.</summary>
    public RowScales(Evaluator evaluator)
    {
        var rows = evaluator.Problem.Rows;
        _constants = new double[rows.Length];
        _coefficients = new double[rows.Length];
        if (rows.Length == 0)
            return;

        var point = evaluator.Point;
        Problem.MoveToGenericPoint(point);
        evaluator.Evaluate(parts: Parts.Constraints);
        var sizes = evaluator.MeasureValues(Parts.Constraints);
        for (var i = 0; i < rows.Length; i++)
            _coefficients[i] = FiniteOrZero(sizes[rows[i].Slot]);

        point.Clear();
        evaluator.Evaluate(parts: Parts.Constraints);

        // What held variables leave of a row is often only the miss of an earlier solve, so their own sizes count.
        var held = evaluator.Problem.Binder.HeldValues.Count > 0 ? evaluator.MeasureValues(Parts.Constraints) : [];
        for (var i = 0; i < rows.Length; i++)
        {
            var constant = FiniteOrZero(Math.Max(Math.Abs(evaluator.Row(i)), held.IsEmpty ? 0 : held[rows[i].Slot]));
            if (constant > Tolerance.Epsilon * Math.Min(1, _coefficients[i]))
            {
                _constants[i] = constant;
                _coefficients[i] = 0;
            }
        }
    }

    /// <summary>
    /// The row's constant term, or if it has none, the size of its coefficients times a typical variable.
    /// </summary>
    public double Of(int row, double typicalVariable) => _constants[row] + _coefficients[row] * typicalVariable;

    private static double FiniteOrZero(double value) => double.IsFinite(value) ? value : 0;
}
