using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>What the data alone says of each row's size. It stands in where the row's terms vanish at a point.</summary>
internal sealed class RowScales
{
    private const double GoldenRatio = 0.6180339887498949;

    private readonly double[] _constants, _coefficients;

    /// <summary>Moves the evaluator.</summary>
    public RowScales(Evaluator evaluator)
    {
        var rows = evaluator.Problem.Rows;
        (_constants, _coefficients) = (new double[rows.Length], new double[rows.Length]);
        if (rows.Length == 0)
            return;

        // Near 1 but all different, so that a difference of two variables does not vanish.
        var point = evaluator.Point;
        for (var j = 0; j < point.Length; j++)
            point[j] = 1 + ((j + 1) * GoldenRatio - Math.Floor((j + 1) * GoldenRatio)) / 4;
        evaluator.Evaluate(parts: Parts.Constraints);
        var sizes = evaluator.MeasureValues(Parts.Constraints);
        for (var i = 0; i < rows.Length; i++)
            _coefficients[i] = FiniteOrZero(sizes[rows[i].Slot]);

        point.Clear();
        evaluator.Evaluate(parts: Parts.Constraints);
        for (var i = 0; i < rows.Length; i++)
        {
            var constant = FiniteOrZero(Math.Abs(evaluator.Row(i)));
            if (constant > Tolerance.Epsilon * Math.Min(1, _coefficients[i]))
                (_constants[i], _coefficients[i]) = (constant, 0);
        }
    }

    /// <summary>The row's constant term, or if it has none, the size of its coefficients times a typical variable.</summary>
    public double Of(int row, double typicalVariable) => _constants[row] + _coefficients[row] * typicalVariable;

    private static double FiniteOrZero(double value) => double.IsFinite(value) ? value : 0;
}
