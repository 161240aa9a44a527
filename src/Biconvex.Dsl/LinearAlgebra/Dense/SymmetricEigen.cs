using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// The library's one eigensolver. It works on the symmetric part of a square matrix, which it scales first, so that no
/// finite entry is too large or too small. If an entry is not finite, every result is NaN. Solving allocates nothing.
/// </summary>
internal sealed class SymmetricEigen(int order)
{
    /// <summary>Up to this order Jacobi's method costs little more, and finds small eigenvalues more exactly.</summary>
    private const int MaxJacobiOrder = 12;

    /// <summary>Above this order a solver is too large to keep, and costs little beside its n³ operations.</summary>
    private const int MaxKeptOrder = 64;

    /// <summary>Both 2 to this power and its reciprocal are normal numbers.</summary>
    private const int MaxExponent = 1022;

    [ThreadStatic]
    private static SymmetricEigen?[]? _kept;

    private readonly double[] _matrix = new double[order * order];
    private readonly Tridiagonal? _tridiagonal = order > MaxJacobiOrder ? new(order) : null;

    private enum Wanted
    {
        Values,
        LeadingVector,
        AllVectors,
    }

    public int Order => order;

    /// <summary>In ascending order.</summary>
    public double[] Values { get; } = new double[order];

    /// <summary>The orthonormal eigenvectors, one after another.</summary>
    public double[] Vectors { get; } = new double[order * order];

    /// <summary>A solver for a matrix of so many entries. It is the caller's until this thread asks again.</summary>
    public static SymmetricEigen For(ReadOnlySpan<double> matrix)
    {
        var order = (int)Math.Round(Math.Sqrt(matrix.Length));
        if (order > MaxKeptOrder)
            return new(order);
        _kept ??= new SymmetricEigen?[MaxKeptOrder + 1];
        return _kept[order] ??= new(order);
    }

    /// <summary>
    /// The eigenvalues alone, in ascending order. They are valid as the result of <see cref="For"/> is.
    /// </summary>
    public static ReadOnlySpan<double> ValuesOf(ReadOnlySpan<double> matrix)
    {
        var eigen = For(matrix);
        eigen.FindValues(matrix);
        return eigen.Values;
    }

    /// <summary>The eigenvector of one of the <see cref="Values"/>.</summary>
    public Span<double> Vector(int index) => Vectors.AsSpan(index * order, order);

    /// <summary>Finds all eigenvalues and eigenvectors.</summary>
    public void Decompose(ReadOnlySpan<double> matrix) => Solve(matrix, Wanted.AllVectors);

    /// <summary>Finds all eigenvalues, and the eigenvector of the largest.</summary>
    public void FindLeading(ReadOnlySpan<double> matrix) => Solve(matrix, Wanted.LeadingVector);

    /// <summary>Finds all eigenvalues, and no eigenvector.</summary>
    public void FindValues(ReadOnlySpan<double> matrix) => Solve(matrix, Wanted.Values);

    /// <summary>Writes the matrix that has the eigenvectors last found and the present <see cref="Values"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compose(Span<double> matrix)
    {
        matrix.Clear();
        for (var k = 0; k < order; k++)
        {
            if (Values[k] == 0)
                continue;
            Deadline.Poll(matrix.Length);
            var vector = Vector(k);
            for (var i = 0; i < order; i++)
                Columns.AddScaled(matrix.Slice(i * order, order), Values[k] * vector[i], vector);
        }
    }

    private void Solve(ReadOnlySpan<double> matrix, Wanted wanted)
    {
        if (!TryLoadScaled(matrix, out var scale))
        {
            Array.Fill(Values, double.NaN);
            Array.Fill(Vectors, double.NaN);
            return;
        }
        if (_tridiagonal is null)
        {
            Jacobi.Diagonalize(_matrix, Values, Vectors);
            SortPairs();
        }
        else if (wanted == Wanted.AllVectors)
        {
            _tridiagonal.Reduce(_matrix);
            _tridiagonal.Diagonalize(Values, Vectors);
            SortPairs();
        }
        else
        {
            _tridiagonal.Reduce(_matrix);
            _tridiagonal.Diagonalize(Values, vectors: []);
            Array.Sort(Values);
            if (wanted == Wanted.LeadingVector)
                _tridiagonal.FindLeadingVector(Values[^1], Vector(order - 1));
        }
        for (var k = 0; k < order; k++)
            Values[k] *= scale;
    }

    /// <summary>
    /// Divides the symmetric part by a power of two, which is exact, so that its largest entry is near 1.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryLoadScaled(ReadOnlySpan<double> matrix, out double scale)
    {
        Deadline.PollItems(matrix.Length);
        var largest = 0.0;
        for (var j = 0; j < order; j++)
        {
            for (var i = j; i < order; i++)
            {
                var entry = matrix[j * order + i] / 2 + matrix[i * order + j] / 2;
                _matrix[j * order + i] = _matrix[i * order + j] = entry;
                largest = Math.Max(largest, Math.Abs(entry));
            }
        }
        scale = Math.ScaleB(1, Math.Clamp(Math.ILogB(largest), -MaxExponent, MaxExponent));
        var inverse = 1 / scale;
        foreach (ref var entry in _matrix.AsSpan())
            entry *= inverse;
        return double.IsFinite(largest);
    }

    /// <summary>A selection sort, which moves each vector at most once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortPairs()
    {
        for (var k = 0; k < order; k++)
        {
            var least = k;
            for (var other = k + 1; other < order; other++)
                least = Values[other] < Values[least] ? other : least;
            if (least == k)
                continue;
            (Values[k], Values[least]) = (Values[least], Values[k]);
            Columns.Swap(Vector(k), Vector(least));
        }
    }
}
