namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// The singular values of a matrix that is given column by column, and a pair of vectors for each. The eigenvectors of
/// the smaller Gram matrix come close, and Hestenes' one-sided rotations restore the digits that squaring lost. If an
/// entry is not finite, every value is NaN.
/// </summary>
internal sealed class ThinSvd
{
    /// <summary>Relative to the largest, a smaller singular value is 0, and a smaller cosine a right angle.</summary>
    private const double Negligible = 1e-14;

    /// <summary>Convergence is quadratic, and the start is close.</summary>
    private const int MaxSweeps = 30;

    private readonly int _rows, _columns;

    /// <summary>The vectors of the longer side, which are zero where the value is, and those of the shorter.</summary>
    private readonly double[][] _long, _short;

    public ThinSvd(ReadOnlySpan<double> matrix, int rows)
    {
        _rows = rows;
        _columns = rows == 0 ? 0 : matrix.Length / rows;
        var count = Math.Min(_rows, _columns);
        var length = Math.Max(_rows, _columns);
        var scale = Vectors.MaxAbs(matrix) is > 0 and var largest ? largest : 1;
        var lines = Zeros(count, length);
        for (var k = 0; k < matrix.Length; k++)
            lines[IsTall ? k / rows : k % rows][IsTall ? k % rows : k / rows] = matrix[k] / scale;
        _short = count == 0 ? [] : Eigenvectors(Gram(lines));
        _long = Zeros(count, length);
        for (var i = 0; i < count; i++)
        {
            Deadline.Poll(matrix.Length);
            for (var j = 0; j < count; j++)
                Vectors.AddScaled(_long[i], _short[i][j], lines[j]);
        }
        var floor = count == 0 ? 0 : Negligible * Vectors.Norm(_long[0]);
        var sweeps = 0;
        while (sweeps < MaxSweeps && Sweep(floor))
            sweeps++;
        Values = Array.ConvertAll(_long, vector => Vectors.Norm(vector) is var size && size <= floor ? 0 : size);
        for (var i = 0; i < count; i++)
        {
            foreach (ref var entry in _long[i].AsSpan())
                entry = Values[i] == 0 ? 0 : entry / Values[i];
            Values[i] *= scale;
        }
    }

    /// <summary>In descending order, but for rounding.</summary>
    public double[] Values { get; }

    private bool IsTall => _rows >= _columns;

    /// <summary>An entry of the semidefinite matrix [√(MMᵀ) M; Mᵀ √(MᵀM)].</summary>
    public double Root(int row, int column)
    {
        double Entry(int k, int i) => i < _rows ? Left(k)[i] : Right(k)[i - _rows];
        return Values.Select((value, k) => value * Entry(k, row) * Entry(k, column)).Sum();
    }

    /// <summary>Writes the matrix that has these vectors and the present <see cref="Values"/>.</summary>
    public void Compose(Span<double> matrix)
    {
        matrix.Clear();
        for (var i = 0; i < Values.Length; i++)
        {
            Deadline.Poll(matrix.Length);
            for (var j = 0; j < _columns && Values[i] != 0; j++)
                Vectors.AddScaled(matrix.Slice(j * _rows, _rows), Values[i] * Right(i)[j], Left(i));
        }
    }

    /// <summary>Orthonormal bases of both sides, which begin with the singular vectors.</summary>
    public (double[][] Left, double[][] Right) Bases()
    {
        var length = Math.Max(_rows, _columns);
        var projector = new double[length * length];
        foreach (var vector in _long)
        {
            for (var j = 0; j < length; j++)
                Vectors.AddScaled(projector.AsSpan(j * length, length), -vector[j], vector);
        }
        Queue<double[]> rest = new(Eigenvectors(projector));
        double[][] whole =
        [
            .. Enumerable.Range(0, length).Select(i => i < Values.Length && Values[i] != 0 ? _long[i] : rest.Dequeue()),
        ];
        return IsTall ? (whole, _short) : (_short, whole);
    }

    private static double[][] Zeros(int count, int length) =>
        [.. Enumerable.Range(0, count).Select(_ => new double[length])];

    private static double[] Gram(double[][] lines)
    {
        var gram = new double[lines.Length * lines.Length];
        for (var i = 0; i < lines.Length; i++)
        {
            Deadline.Poll((long)i * lines[i].Length);
            for (var j = 0; j <= i; j++)
                gram[i * lines.Length + j] = gram[j * lines.Length + i] = Vectors.Dot(lines[i], lines[j]);
        }
        return gram;
    }

    /// <summary>From the largest eigenvalue down.</summary>
    private static double[][] Eigenvectors(double[] matrix)
    {
        var eigen = SymmetricEigen.For(matrix);
        eigen.Decompose(matrix);
        return [.. Enumerable.Range(1, eigen.Order).Select(i => eigen.Vector(eigen.Order - i).ToArray())];
    }

    private double[] Left(int index) => (IsTall ? _long : _short)[index];

    private double[] Right(int index) => (IsTall ? _short : _long)[index];

    /// <summary>Turns each pair of long vectors to a right angle. Returns whether any was not at one.</summary>
    private bool Sweep(double floor)
    {
        var hasTurned = false;
        var sizes = Array.ConvertAll(_long, vector => Vectors.Norm(vector));
        for (var j = 1; j < sizes.Length; j++)
        {
            Deadline.Poll((long)j * _long[j].Length);
            for (var i = 0; i < j && sizes[j] > floor; i++)
            {
                var product = Vectors.Dot(_long[i], _long[j]);
                if (!(sizes[i] > floor && Math.Abs(product) > Negligible * sizes[i] * sizes[j]))
                    continue;
                var (cosine, tangent) = Jacobi.Angle((sizes[j] - sizes[i]) * (sizes[j] + sizes[i]), product);
                Columns.Rotate(_long[i], _long[j], cosine, cosine * tangent);
                Columns.Rotate(_short[i], _short[j], cosine, cosine * tangent);
                (sizes[i], sizes[j], hasTurned) = (Vectors.Norm(_long[i]), Vectors.Norm(_long[j]), true);
            }
        }
        return hasTurned;
    }
}
