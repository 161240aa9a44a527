using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// The symmetric part of a square data matrix, times a sign: whether it is semidefinite, and its root.
/// </summary>
internal sealed class SymmetricData
{
    /// <summary>The share of the norm, for each row, by which rounding may have made an eigenvalue negative.</summary>
    private const double RoundingPerRow = 1e-14;

    /// <summary>A sparse matrix of a higher order is never made dense: that would take gigabytes.</summary>
    private const int MaxDenseOrder = 10_000;

    /// <summary>A sparse factorisation of more operations would fill in as much memory.</summary>
    private const long MaxSparseCost = (long)MaxDenseOrder * MaxDenseOrder * MaxDenseOrder;

    private readonly DataView _data;
    private readonly int _sign, _order;
    private readonly string _source;

    /// <exception cref="BindFault">The matrix is not square, or not finite.</exception>
    public SymmetricData(DataView data, int sign, string source)
    {
        _order = data.Layout.Square(source).Rows;
        DataConditions.Finite(data, source);
        _data = data;
        _sign = sign;
        _source = source;
    }

    private bool IsSparse => _data.Storage is Matrix<double>;

    private double Tolerance => RoundingPerRow * _order;

    /// <summary>Tries the cheap proofs first. Only a matrix that fails them all pays for its eigenvalues.</summary>
    /// <param name="reason">Why the proof needs it, for the message.</param>
    /// <exception cref="BindFault">An eigenvalue is negative by more than rounding explains.</exception>
    public void RequireSemidefinite(string reason)
    {
        if (IsDiagonallyDominant() || (IsSparse ? HasSparseFactor() : DenseFactor() is not null))
            return;
        var kind = _sign > 0 ? "positive" : "negative";
        if (IsSparse && _order > MaxDenseOrder)
            throw new BindFault($"{_source} has no sparse Cholesky factor, and must be {kind} semidefinite {reason}");

        // Divided by the order, no eigenvalue of a finite matrix overflows.
        var eigenvalues = SymmetricEigen.ValuesOf(Dense(1.0 / _order));
        if (eigenvalues[0] >= -Tolerance * eigenvalues[^1])
            return;
        var worst = _sign * _order * eigenvalues[0];
        throw new BindFault($"{_source} has the eigenvalue {worst:G6}, and must be {kind} semidefinite {reason}");
    }

    /// <summary>A square R for which RᵀR is the matrix without its negative eigenvalues, column by column.</summary>
    public double[] Root()
    {
        if (DenseFactor() is { } factor)
            return factor.Root();
        var root = Dense();
        var eigen = new SymmetricEigen(_order);
        eigen.Decompose(root);
        for (var k = 0; k < _order; k++)
        {
            var length = Math.Sqrt(Math.Max(eigen.Values[k], 0));
            for (var j = 0; j < _order; j++)
                root[j * _order + k] = length * eigen.Vector(k)[j];
        }
        return root;
    }

    /// <summary>Gershgorin's test, which spares diagonal weights and graph Laplacians a factorisation.</summary>
    private bool IsDiagonallyDominant()
    {
        var diagonal = new double[_order];
        var rest = new double[_order];
        _data.ForEachStored((row, column, value) =>
        {
            if (row == column)
            {
                diagonal[row] = _sign * value;
                return;
            }
            rest[row] += Math.Abs(value) / 2;
            rest[column] += Math.Abs(value) / 2;
        });
        return diagonal.Zip(rest).All(row => row.First >= row.Second * (1 - RoundingPerRow));
    }

    /// <summary>Null unless the factor leaves no more of the matrix than rounding explains.</summary>
    private PivotedCholesky? DenseFactor()
    {
        var factor = new PivotedCholesky(Dense(), _order);
        return factor.RelativeRemainder() <= Tolerance ? factor : null;
    }

    /// <summary>Whether the matrix has only positive pivots once the tolerance is added to its diagonal.</summary>
    private bool HasSparseFactor()
    {
        var diagonal = new double[_order];
        List<Edge> edges = [];
        List<double> values = [];
        _data.ForEachStored((row, column, value) =>
        {
            if (row == column)
            {
                diagonal[row] = _sign * value;
                return;
            }
            edges.Add(new(row, column));
            values.Add(_sign * value / 2);
        });
        if (LdlPattern.Analyze(_order, [.. edges], waits: [], MaxSparseCost) is not { } pattern)
            return false;
        var shift = Tolerance * diagonal.Max();
        var shifted = Array.ConvertAll(diagonal, entry => entry + shift);
        return new SparseLdl(pattern, WorkArrays.Fresh).Factor(shifted, [.. values]) == 0;
    }

    /// <summary>A multiple of the matrix, column by column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Dense(double multiple = 1)
    {
        if ((long)_order * _order > Array.MaxLength)
            throw new BindFault($"{_source} is {_data.Layout.Size}, which is too large to factorise as a dense matrix");
        var matrix = new double[_order * _order];
        _data.CopyTo(matrix, View.ColumnMajor(0, _order, _order));
        var half = _sign * multiple / 2;
        for (var j = 0; j < _order; j++)
        {
            Deadline.PollItems(_order - j);
            for (var i = j; i < _order; i++)
            {
                ref var lower = ref matrix[j * _order + i];
                ref var upper = ref matrix[i * _order + j];
                lower = upper = half * lower + half * upper;
            }
        }
        return matrix;
    }
}
