using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Cones;

/// <summary>
/// The second-order cone x₀ ≥ ‖x₁‖. Its frame is the two directions (1, ±u) / √2 for a unit axis u, and the space
/// across u, where the scaling is one number. That space keeps the rows as they are, and so their sparsity; one more
/// free node takes out their part along u.
/// </summary>
internal sealed class NormCone(ConePlace place) : Cone(place)
{
    private static readonly double Half = Math.Sqrt(0.5);

    private readonly double[] _axis = new double[place.Rows.Count - 1];

    public override int Degree => 2;

    public override double LogDeterminant(ReadOnlySpan<double> point) =>
        point[0] > 0 ? Math.Log(Determinant(point)) : double.NaN;

    public override void Invert(ReadOnlySpan<double> point, Span<double> inverse)
    {
        var factor = 2 / Determinant(point);
        for (var i = 0; i < point.Length; i++)
            inverse[i] = (i == 0 ? factor : -factor) * point[i];
    }

    public override double InverseMaxStep(ReadOnlySpan<double> point, ReadOnlySpan<double> direction)
    {
        // The least eigenvalue of the direction, after the rotation and scaling that take the point to (1, 0).
        var length = Math.Sqrt(Determinant(point));
        var head = (point[0] * direction[0] - Vectors.Dot(point[1..], direction[1..])) / length;
        var share = (head + direction[0]) / (point[0] + length);
        var squares = 0.0;
        for (var i = 1; i < point.Length; i++)
            squares += (direction[i] - share * point[i]) * (direction[i] - share * point[i]);
        return (Math.Sqrt(squares) - head) / length;
    }

    public override void Scale(ReadOnlySpan<double> slack, ReadOnlySpan<double> multiplier)
    {
        var slackLength = Math.Sqrt(Determinant(slack));
        var multiplierLength = Math.Sqrt(Determinant(multiplier));
        for (var i = 0; i < _axis.Length; i++)
            _axis[i] = slack[i + 1] / slackLength - multiplier[i + 1] / multiplierLength;
        var sum = slack[0] / slackLength + multiplier[0] / multiplierLength + NormalizeAxis();
        var stretch = sum * sum
            / (2 + 2 * Math.Max(1, Vectors.Dot(slack, multiplier) / (slackLength * multiplierLength)));
        var across = slackLength / multiplierLength;
        SetScaling(across * stretch, across / stretch, across);
    }

    public override void Project(Span<double> point)
    {
        point[1..].CopyTo(_axis);
        var length = NormalizeAxis();
        var high = point[0] + length;
        var low = point[0] - length;
        SetScaling(ProjectionScaling(high, high), ProjectionScaling(low, low), ProjectionScaling(low, high));
        if (low >= 0)
            return;
        point[0] = Math.Max(high, 0) / 2;
        for (var i = 0; i < _axis.Length; i++)
            point[i + 1] = point[0] * _axis[i];
    }

    public override void ToNodes(ReadOnlySpan<double> rows, Span<double> nodes)
    {
        var along = Vectors.Dot(_axis, rows[1..]);
        (nodes[0], nodes[1], nodes[^1]) = (Half * (rows[0] + along), Half * (rows[0] - along), 0);
        for (var i = 0; i < _axis.Length; i++)
            nodes[i + 2] = rows[i + 1] - along * _axis[i];
    }

    public override void ToRows(ReadOnlySpan<double> nodes, Span<double> rows)
    {
        var along = Half * (nodes[0] - nodes[1]);
        rows[0] = Half * (nodes[0] + nodes[1]);
        for (var i = 0; i < _axis.Length; i++)
            rows[i + 1] = nodes[i + 2] + along * _axis[i];
    }

    public override void WriteEdges(double[] jacobian, Span<double> edges)
    {
        var next = 2 * Place.Columns.Length;
        var first = Place.Start(0);
        edges[..next].Clear();
        for (var row = 0; row <= _axis.Length; row++)
        {
            for (var entry = Place.Start(row); entry < Place.Start(row + 1); entry++)
            {
                var at = 2 * Place.LocalColumns[entry - first];
                var value = Half * jacobian[entry];
                edges[at] += row == 0 ? value : value * _axis[row - 1];
                edges[at + 1] += row == 0 ? value : -value * _axis[row - 1];
                if (row > 0)
                    edges[next++] = jacobian[entry];
            }
            if (row > 0)
                edges[next++] = -_axis[row - 1];
        }
    }

    private static double Determinant(ReadOnlySpan<double> point)
    {
        var length = Vectors.Norm(point[1..]);
        return (point[0] - length) * (point[0] + length);
    }

    private void SetScaling(double with, double against, double across)
    {
        Scaling.AsSpan().Fill(across);
        Scaling[0] = with;
        Scaling[1] = against;
        Scaling[^1] = 0;
    }

    /// <summary>Returns the length that it had.</summary>
    private double NormalizeAxis()
    {
        var length = Vectors.Norm(_axis);
        for (var i = 0; i < _axis.Length; i++)
            _axis[i] = length > 0 ? _axis[i] / length : i == 0 ? 1 : 0;
        return length;
    }
}
