using System.ComponentModel;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>Lets √(vᵀQv) be solved as the norm ‖Rv‖, and vᵀP⁻¹v as its square.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class MatrixRoot
{
    /// <summary>An R for which RᵀR is the symmetric part of a positive semidefinite matrix.</summary>
    public static Matrix<double> Of(DataView data, string source) =>
        Matrix<double>.Build.Dense(data.Rows, data.Rows, new SymmetricData(data, sign: 1, source).Root());

    /// <summary>An R for which RᵀR is the inverse of the symmetric part of a positive definite matrix.</summary>
    public static Matrix<double> OfInverse(DataView data, string source)
    {
        var order = data.Layout.Square(source).Rows;
        DataConditions.Finite(data, source);
        var root = Matrix<double>.Build.Dense(order, order);
        var entries = root.AsColumnMajorArray();
        data.CopyTo(entries, View.ColumnMajor(0, order, order));
        var factor = Cholesky.Of(entries)
            ?? throw new BindFault($"{source} must be positive definite, since MatrixFraction inverts it");
        Array.Clear(entries);
        for (var j = 0; j < order; j++)
        {
            entries[j * order + j] = 1;
            factor.SolveLower(entries.AsSpan(j * order, order));
        }
        return root;
    }
}
