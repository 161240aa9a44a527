namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>L Lᵀ of the symmetric part of a positive definite matrix.</summary>
internal sealed class Cholesky
{
    /// <summary>L, row by row.</summary>
    private readonly double[] _factor;

    private Cholesky(int order)
    {
        Order = order;
        _factor = new double[order * order];
    }

    public int Order { get; }

    public double LogDeterminant => 2 * Enumerable.Range(0, Order).Sum(i => Math.Log(Row(i)[i]));

    /// <summary>Null unless the symmetric part is finite and positive definite.</summary>
    public static Cholesky? Of(ReadOnlySpan<double> matrix)
    {
        var order = (int)Math.Round(Math.Sqrt(matrix.Length));
        var result = new Cholesky(order);
        for (var i = 0; i < order; i++)
        {
            Deadline.Poll((long)i * i);
            var row = result.Row(i);
            for (var j = 0; j <= i; j++)
            {
                var rest = matrix[i * order + j] / 2 + matrix[j * order + i] / 2 - Vectors.Dot(row[..j], result.Row(j));
                row[j] = j < i ? rest / result.Row(j)[j] : Math.Sqrt(rest);
            }
            if (row[i] is not (> 0 and < double.PositiveInfinity))
                return null;
        }
        return result;
    }

    /// <summary>x ← L⁻¹x.</summary>
    public void SolveLower(Span<double> x)
    {
        Deadline.Poll(_factor.Length);
        for (var i = 0; i < Order; i++)
            x[i] = (x[i] - Vectors.Dot(x[..i], Row(i))) / Row(i)[i];
    }

    /// <summary>Multiplies each column of a matrix by the inverse, in place.</summary>
    public double[] Solve(double[] columns)
    {
        for (var start = 0; start < columns.Length; start += Order)
        {
            var x = columns.AsSpan(start, Order);
            SolveLower(x);
            for (var i = Order - 1; i >= 0; i--)
                Vectors.AddScaled(x[..i], -(x[i] /= Row(i)[i]), Row(i));
        }
        return columns;
    }

    public double[] Inverse()
    {
        var identity = new double[_factor.Length];
        for (var i = 0; i < Order; i++)
            identity[i * Order + i] = 1;
        return Solve(identity);
    }

    private Span<double> Row(int i) => _factor.AsSpan(i * Order, Order);
}
