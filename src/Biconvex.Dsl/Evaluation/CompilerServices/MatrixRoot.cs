using System.ComponentModel;
using Biconvex.Dsl.Evaluation;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>Lets √(vᵀQv) be solved as the norm ‖Rv‖.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static partial class MatrixRoot
{
    /// <summary>An R for which RᵀR is the symmetric part of a positive semidefinite matrix.</summary>
    public static Matrix<double> Of(DataView data, string source) =>
        Matrix<double>.Build.Dense(data.Rows, data.Rows, new SymmetricData(data, sign: 1, source).Root());
}
