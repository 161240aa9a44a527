using System.ComponentModel;
using Biconvex.Dsl.Evaluation;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>Lets √(vᵀQv) be solved as the norm ‖Rv‖.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class MatrixRoot
{
    /// <summary>An R for which RᵀR is the symmetric part of a positive semidefinite matrix.</summary>
    public static Matrix<double> Of(DataView data, string source)
    {
        var order = data.Layout.Square(source).Rows;
        DataConditions.Each(data, double.IsFinite, BindFault.NotFinite, source);
        var parts = Matrix<double>.Build.Dense(order, order, (i, j) => (data[i, j] + data[j, i]) / 2).Evd(Symmetricity.Symmetric);
        return Matrix<double>.Build.Dense(order, order, (i, j) => Math.Sqrt(Math.Max(parts.EigenValues[i].Real, 0)) * parts.EigenVectors[j, i]);
    }
}
