using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Piecewise;

/// <summary>
/// The cells that a row is held on the corners of, with a QR factorisation of their features by Gram and Schmidt.
/// </summary>
/// <param name="features">Those of each cell in turn.</param>
/// <param name="unknowns">How many a cell has.</param>
internal sealed class ActiveCorners(double[] features, int unknowns)
{
    /// <summary>Features that keep less than this share of their length depend on the earlier ones.</summary>
    private const double MinRemainder = 1e-13;

    private readonly double[] _q = new double[unknowns * unknowns], _r = new double[unknowns * unknowns];

    public List<int> Cells { get; } = [];

    /// <summary>One for each of the cells, after <see cref="Project"/>.</summary>
    public double[] Multipliers { get; } = new double[unknowns];

    /// <summary>Fails, and changes nothing, if the cell depends on those that are held.</summary>
    [MethodImpl(Simd.Hot)]
    public bool TryAdd(int cell)
    {
        var at = Cells.Count;
        if (at == unknowns)
            return false;
        var column = _q.AsSpan(at * unknowns, unknowns);
        features.AsSpan(cell * unknowns, unknowns).CopyTo(column);
        var length = Vectors.Norm(column);
        Orthogonalise(column, _r.AsSpan(at * unknowns, at));
        var remainder = _r[at * unknowns + at] = Vectors.Norm(column);
        if (!(remainder > MinRemainder * length))
            return false;
        foreach (ref var entry in column)
            entry /= remainder;
        Cells.Add(cell);
        return true;
    }

    /// <summary>Fails if the rest turn out to depend on each other, by rounding.</summary>
    public bool TryRemoveAt(int index)
    {
        var later = Cells[(index + 1)..];
        Cells.RemoveRange(index, Cells.Count - index);
        return later.TrueForAll(TryAdd);
    }

    /// <summary>Adds to a gradient the multiples of the held features that make it shortest.</summary>
    [MethodImpl(Simd.Hot)]
    public void Project(Span<double> gradient)
    {
        var multipliers = Multipliers.AsSpan(0, Cells.Count);
        Orthogonalise(gradient, multipliers);
        for (var i = multipliers.Length - 1; i >= 0; i--)
        {
            multipliers[i] /= -_r[i * unknowns + i];
            Vectors.AddScaled(multipliers[..i], multipliers[i], _r.AsSpan(i * unknowns, i));
        }
    }

    /// <summary>Twice, which is enough to make up for rounding (Kahan and Parlett).</summary>
    [MethodImpl(Simd.Hot)]
    private void Orthogonalise(Span<double> vector, Span<double> coefficients)
    {
        coefficients.Clear();
        for (var pass = 0; pass < 2; pass++)
        {
            for (var i = 0; i < coefficients.Length; i++)
            {
                var basis = _q.AsSpan(i * unknowns, unknowns);
                var part = Vectors.Dot(basis, vector);
                coefficients[i] += part;
                Vectors.AddScaled(vector, -part, basis);
            }
        }
    }
}
