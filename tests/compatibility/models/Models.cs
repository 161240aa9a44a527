using Biconvex.Dsl;
using MathNet.Numerics.LinearAlgebra;
using static Biconvex.Dsl.Atoms;

namespace ReleasedModels;

// These models have known optima, and between them reach both of the solver's methods and each recognised term.

/// <summary>The rectangle of least perimeter with an area of 4 is the square of side 2.</summary>
[BiconvexModel]
public partial class Frame
{
    [Variable(Block = 1, Lower = 0)] public double Width { get; set; }
    [Variable(Block = 2, Lower = 0)] public double Height { get; set; }

    [Minimize] public double HalfPerimeter() => Width + Height;
    [Constraint] public bool Area() => Width * Height >= 4;
}

/// <summary>Its optimum is given by the singular values of the data.</summary>
[BiconvexModel]
public partial class LowRank(Matrix<double> data, int rank)
{
    [Variable(Block = 1)] public Matrix<double> W { get; } = Matrix<double>.Build.Dense(data.RowCount, rank);
    [Variable(Block = 2)] public Matrix<double> H { get; } = Matrix<double>.Build.Dense(rank, data.ColumnCount);

    [Minimize] public double Loss() => SumSquares(data - W * H);
}

/// <summary>The least deviation of a portfolio is 1 / √(1ᵀQ⁻¹1).</summary>
[BiconvexModel]
public partial class Portfolio(Matrix<double> covariance)
{
    [Variable(Block = 1)] public Vector<double> Shares { get; } = Vector<double>.Build.Dense(covariance.RowCount);

    [Minimize] public double Deviation() => Math.Sqrt(QuadForm(Shares, covariance));
    [Constraint] public bool Invested() => Shares.Sum() == 1;
}

/// <summary>Its optimum is the sum of the squares of the target's negative eigenvalues.</summary>
[BiconvexModel]
public partial class NearestSemidefinite(Matrix<double> target)
{
    [Variable(Block = 1)] public Matrix<double> X { get; } = Matrix<double>.Build.SameAs(target);

    [Minimize] public double Distance() => SumSquares(X - target);
    [Constraint] public bool Semidefinite() => IsPsd(X);
}

/// <summary>The proof puts a condition on each of its data.</summary>
[BiconvexModel]
public partial class Conditions(double weight, Vector<double> weights, Matrix<double> form)
{
    [Variable(Block = 1)] public Vector<double> X { get; } = Vector<double>.Build.Dense(weights.Count);

    [Minimize] public double Loss() => weight * SumAbs(X) + Dot(weights, Square(X - 1)) + QuadForm(X, form);
}
