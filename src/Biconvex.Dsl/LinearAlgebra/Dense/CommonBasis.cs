namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// A basis Q in which two positive semidefinite matrices A and B are both diagonal: Qᵀ A Q and Qᵀ B Q.
/// </summary>
internal sealed class CommonBasis(int order)
{
    /// <summary>Changing the basis loses about as many digits as the condition number of A + B has.</summary>
    private const double MaxCondition = 1e5;

    /// <summary>A smaller eigenvalue of A is what rounding leaves of 0.</summary>
    private const double Flat = MaxCondition * Tolerance.Epsilon;

    private readonly SymmetricEigen _eigen = new(order);
    private readonly StridedMatrix _whitening = Square(order), _sum = Square(order), _product = Square(order);
    private readonly double[] _scales = new double[order];

    public StridedMatrix Basis { get; } = Square(order);

    public StridedMatrix Inverse { get; } = Square(order);

    /// <summary>The diagonal that A becomes.</summary>
    public double[] First { get; } = new double[order];

    /// <summary>The diagonal that B becomes.</summary>
    public double[] Second { get; } = new double[order];

    public static StridedMatrix Square(int order) => new(new double[order * order], 0, order, order, 1, order);

    /// <summary>
    /// Finds the basis that turns A + weight × B into the identity, unless that sum is nearly singular.
    /// </summary>
    public bool TryFind(in StridedMatrix a, in StridedMatrix b, double weight)
    {
        for (var k = 0; k < order; k++)
            _scales[k] = 1 / Math.Sqrt(a[k, k] + weight * b[k, k]);
        for (var l = 0; l < order; l++)
        {
            for (var k = 0; k < order; k++)
                _sum[k, l] = _scales[k] * (a[k, l] + weight * b[k, l]) * _scales[l];
        }
        _eigen.Decompose(_sum.Span);
        if (!(_eigen.Values[0] * MaxCondition > _eigen.Values[^1]))
            return false;

        // The sum now takes the inverse of the whitening, transposed.
        for (var l = 0; l < order; l++)
        {
            var root = Math.Sqrt(_eigen.Values[l]);
            for (var k = 0; k < order; k++)
            {
                _whitening[k, l] = _scales[k] * _eigen.Vectors[l * order + k] / root;
                _sum[k, l] = _eigen.Vectors[l * order + k] * root / _scales[k];
            }
        }
        DenseProduct.Set(_product, a, _whitening);
        DenseProduct.Set(Basis, _whitening.Transpose(), _product);
        _eigen.Decompose(Basis.Span);
        var rotation = new StridedMatrix(_eigen.Vectors, 0, order, order, 1, order);
        DenseProduct.Set(Basis, _whitening, rotation);
        DenseProduct.Set(Inverse, rotation.Transpose(), _sum.Transpose());
        for (var k = 0; k < order; k++)
        {
            First[k] = _eigen.Values[k] < Flat ? 0 : Math.Min(_eigen.Values[k], 1);
            Second[k] = (1 - First[k]) / weight;
        }
        return true;
    }
}
