namespace Biconvex.Dsl.Samples.Feedback;

/// <summary>
/// Gains u = K y that make the plant x' = A x + B u, y = C x settle at a given rate. The proof is an energy xᵀP x that
/// falls at twice that rate. K and P multiply each other, so this is a bilinear matrix inequality.
/// </summary>
[BiconvexModel]
internal sealed partial class OutputFeedback(Matrix<double> a, Matrix<double> b, Matrix<double> c, double rate)
{
    [Variable(Block = 1)]
    public Matrix<double> K { get; } = Matrix<double>.Build.Dense(b.ColumnCount, c.RowCount);

    [Variable(Block = 2)]
    public Matrix<double> P { get; } = Matrix<double>.Build.DenseIdentity(a.RowCount);

    public Matrix<double> ClosedLoop => a + b * K * c;

    // Absolute values favour zeros, and a zero gain is a wire that need not be laid.
    [Minimize]
    public double Effort() => SumAbs(K);

    [Constraint]
    public bool EnergyIsPositive() =>
        Equal(P, P.Transpose()) && IsPsd(P - Matrix<double>.Build.DenseIdentity(a.RowCount));

    [Constraint]
    public bool EnergyFalls() => IsPsd(-(ClosedLoop.Transpose() * P + P * ClosedLoop + 2 * rate * P));
}
