using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Cones;

/// <summary>
/// Positive semidefinite matrices, packed by their lower triangle with √2 off the diagonal. The frame is a basis of
/// eigenvectors.
/// </summary>
internal sealed class SemidefiniteCone : Cone
{
    private static readonly double Root = Math.Sqrt(2);

    private readonly int _order;
    private readonly SymmetricEigen _eigen, _frame;
    private readonly double[] _matrix, _factor, _half;

    public SemidefiniteCone(ConePlace place)
        : base(place)
    {
        _order = (int)Math.Sqrt(2 * place.Rows.Count);
        _eigen = new(_order);
        _frame = new(_order);
        _matrix = new double[_order * _order];
        _factor = new double[_order * _order];
        _half = new double[_order * _order];
    }

    public override int Degree => _order;

    public override double LogDeterminant(ReadOnlySpan<double> point)
    {
        _eigen.Decompose(Unpack(point));
        var sum = 0.0;
        foreach (var value in _eigen.Values)
            sum += Math.Log(value);
        return sum;
    }

    public override void Invert(ReadOnlySpan<double> point, Span<double> inverse)
    {
        Power(Unpack(point), -1, _matrix);
        Pack(inverse);
    }

    public override double InverseMaxStep(ReadOnlySpan<double> point, ReadOnlySpan<double> direction)
    {
        Power(Unpack(point), -0.5, _factor);
        Unpack(direction);
        Transform(_factor);
        _eigen.Decompose(_matrix);
        return -_eigen.Values.Min();
    }

    public override void Scale(ReadOnlySpan<double> slack, ReadOnlySpan<double> multiplier)
    {
        // W = √S (√S Z √S)^−½ √S, for which W Z W = S.
        Power(Unpack(slack), 0.5, _factor);
        Unpack(multiplier);
        Transform(_factor);
        Power(_matrix, -0.5, _matrix);
        Transform(_factor);
        _frame.Decompose(_matrix);
        for (int i = 0, node = 0; i < _order; i++)
        {
            for (var j = 0; j <= i; j++)
                Scaling[node++] = Math.Abs(_frame.Values[i] * _frame.Values[j]);
        }
    }

    public override void Project(Span<double> point)
    {
        _frame.Decompose(Unpack(point));
        var values = _frame.Values;
        for (int i = 0, node = 0; i < _order; i++)
        {
            for (var j = 0; j <= i; j++)
                Scaling[node++] = ProjectionScaling(values[i], values[j]);
        }
        for (var i = 0; i < _order; i++)
            values[i] = Math.Max(values[i], 0);
        _frame.Compose(_matrix);
        Pack(point);
    }

    public override void ToNodes(ReadOnlySpan<double> rows, Span<double> nodes)
    {
        Unpack(rows);
        Transform(_frame.Vectors);
        Pack(nodes);
    }

    public override void ToRows(ReadOnlySpan<double> nodes, Span<double> rows)
    {
        for (var k = 0; k < _factor.Length; k++)
            _factor[k] = _frame.Vectors[k % _order * _order + k / _order];
        Unpack(nodes);
        Transform(_factor);
        Pack(rows);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void WriteEdges(double[] jacobian, Span<double> edges)
    {
        var count = Place.Rows.Count;
        var first = Place.Start(0);
        edges[..(count * Place.Columns.Length)].Clear();
        for (var row = 0; row < count; row++)
        {
            for (var entry = Place.Start(row); entry < Place.Start(row + 1); entry++)
                edges[Place.LocalColumns[entry - first] * count + row] += jacobian[entry];
        }
        for (var column = 0; column < Place.Columns.Length; column++)
            ToNodes(edges.Slice(column * count, count), edges.Slice(column * count, count));
    }

    /// <summary>
    /// Raises a definite matrix to a power. An eigenvalue that rounding has made negative counts by its size.
    /// </summary>
    private void Power(ReadOnlySpan<double> matrix, double exponent, Span<double> result)
    {
        _eigen.Decompose(matrix);
        foreach (ref var value in _eigen.Values.AsSpan())
            value = Math.Pow(Math.Abs(value), exponent);
        _eigen.Compose(result);
    }

    /// <summary>M ← F M Fᵀ, for a symmetric M and an F that is stored by rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transform(double[] factor)
    {
        var n = _order;
        for (var i = 0; i < n; i++)
        {
            Deadline.Poll(2L * n * n);
            for (var j = 0; j < n; j++)
                _half[i * n + j] = Vectors.Dot(factor.AsSpan(i * n, n), _matrix.AsSpan(j * n, n));
        }
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j <= i; j++)
                _matrix[i * n + j] = _matrix[j * n + i] = Vectors.Dot(_half.AsSpan(i * n, n), factor.AsSpan(j * n, n));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Unpack(ReadOnlySpan<double> packed)
    {
        for (int i = 0, at = 0; i < _order; i++)
        {
            for (var j = 0; j <= i; j++, at++)
                _matrix[i * _order + j] = _matrix[j * _order + i] = i == j ? packed[at] : packed[at] / Root;
        }
        return _matrix;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pack(Span<double> packed)
    {
        for (int i = 0, at = 0; i < _order; i++)
        {
            for (var j = 0; j <= i; j++, at++)
                packed[at] = (i == j ? 1 : Root) * _matrix[i * _order + j];
        }
    }
}
