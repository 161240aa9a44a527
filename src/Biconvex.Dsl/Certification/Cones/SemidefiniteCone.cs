using Biconvex.Dsl.Algebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.Certification;

/// <summary>
/// The upper triangle of a semidefinite matrix, with √2 times each entry off the diagonal so that dot products are kept.
/// H takes D to the symmetric part of Y⁻¹ D S.
/// </summary>
internal sealed class SemidefiniteCone(int order) : Cone(order * (order + 1) / 2)
{
    private Matrix<double> _inverse = Matrix<double>.Build.Dense(order, order);
    private Matrix<double> _slack = Matrix<double>.Build.Dense(order, order);

    /// <summary>The entry that each unknown stands for, and the factor that it has.</summary>
    public (int Row, int Column, double Factor)[] Entries { get; } =
        [.. Enumerable.Range(0, order).SelectMany(column => Enumerable.Range(0, column + 1), (column, row) => (row, column, row == column ? 1 : Math.Sqrt(2)))];

    public override int Degree => order;

    public override void SetCentre(Span<double> y) => Add(1, Matrix<double>.Build.DenseIdentity(order), y);

    public override void Linearize(ReadOnlySpan<double> y, ReadOnlySpan<double> s, Action<int, int, double> entry)
    {
        var root = InverseRoot(y);
        (_inverse, _slack) = (root.TransposeAndMultiply(root), Unpack(s));
        for (var second = 0; second < Size; second++)
        {
            for (var first = 0; first <= second; first++)
            {
                var ((i, j, left), (k, l, right)) = (Entries[first], Entries[second]);
                var sum = _inverse[i, k] * _slack[j, l] + _inverse[i, l] * _slack[j, k] + _inverse[j, k] * _slack[i, l] + _inverse[j, l] * _slack[i, k];
                entry(first, second, left * right * sum / 4);
            }
        }
    }

    public override void Aim(ReadOnlySpan<double> y, ReadOnlySpan<double> s, ReadOnlySpan<double> dy, ReadOnlySpan<double> ds, double mu, Span<double> aim)
    {
        aim.Clear();
        Add(1, mu * _inverse - _slack - _inverse * Unpack(dy) * Unpack(ds), aim);
    }

    public override void SubtractProduct(ReadOnlySpan<double> dy, Span<double> from) => Add(-1, _inverse * Unpack(dy) * _slack, from);

    public override double Reach(ReadOnlySpan<double> point, ReadOnlySpan<double> step)
    {
        var root = InverseRoot(point);
        var relative = root.TransposeThisAndMultiply(Unpack(step) * root);
        if (!relative.ForAll(double.IsFinite))
            return 0;
        var lowest = SymmetricEigen.ValuesOf(relative.ToColumnMajorArray())[0];
        return lowest < 0 ? -1 / lowest : double.PositiveInfinity;
    }

    private Matrix<double> Unpack(ReadOnlySpan<double> packed)
    {
        var matrix = Matrix<double>.Build.Dense(order, order);
        for (var k = 0; k < Size; k++)
            matrix[Entries[k].Row, Entries[k].Column] = matrix[Entries[k].Column, Entries[k].Row] = packed[k] / Entries[k].Factor;
        return matrix;
    }

    /// <summary>Adds a multiple of a matrix's symmetric part.</summary>
    private void Add(double multiple, Matrix<double> matrix, Span<double> packed)
    {
        for (var k = 0; k < Size; k++)
        {
            var (i, j, factor) = Entries[k];
            packed[k] += multiple * factor * (matrix[i, j] + matrix[j, i]) / 2;
        }
    }

    /// <summary>An R for which RRᵀ is the inverse.</summary>
    private Matrix<double> InverseRoot(ReadOnlySpan<double> packed)
    {
        var eigen = new SymmetricEigen(order);
        eigen.Decompose(Unpack(packed).ToColumnMajorArray());
        return Matrix<double>.Build.Dense(order, order, (i, k) => eigen.Vector(k)[i] / Math.Sqrt(eigen.Values[k]));
    }
}
