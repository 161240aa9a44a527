namespace Biconvex.Dsl.Tests.Modeling;

/// <summary>For each atom of a whole array, problems on a matrix C of data whose optima have closed forms.</summary>
public static partial class AtomProblems
{
    /// <summary>The atoms, as norms, as concave means, and as functions of a definite matrix.</summary>
    public enum Kind
    {
        Nuclear, Spectral, Norm1, NormThreeHalves, Norm3, NormPi, Largest,
        Geometric, Harmonic, Smallest, LogDet, Fraction,
    }

    public enum Place { Objective, Constraint, Corner }

    private const double Taken = 2.5;

    /// <summary>A model, and its optimum.</summary>
    public static (IBiconvexModel Model, double Optimum) Of(Kind kind, Place place, Matrix<double> c) => kind switch
    {
        <= Kind.Largest => (new Norms(kind, place, c, DualNorm(kind, c)), place switch
        {
            Place.Objective => -Square(DualNorm(kind, c)) / 2,
            Place.Constraint => -DualNorm(kind, c),
            _ => SumSquares(c) / 2,
        }),
        <= Kind.Smallest when c.PointwiseAbs() + MaxAbs(c) / 10 is var prices => (
            new Means(kind, place, prices, UnitCost(kind, prices)),
            place switch { Place.Objective => -1, Place.Constraint => 1, _ => 0 }
                * (place == Place.Objective ? 1 / UnitCost(kind, prices) : UnitCost(kind, prices))),
        _ => OfDefinite(kind, place, c.TransposeThisAndMultiply(c), c.Row(0)),
    };

    private static (IBiconvexModel, double) OfDefinite(Kind kind, Place place, Matrix<double> s, Vector<double> v)
    {
        var n = s.RowCount;
        var logDet = s.Cholesky().DeterminantLn;
        return (new Definite(kind, place, s, v), (kind, place) switch
        {
            (Kind.LogDet, Place.Constraint) => n * Math.Exp(logDet / n),
            (Kind.LogDet, _) => logDet + n,
            (_, Place.Objective) => 2 * v.L1Norm(),
            (_, Place.Constraint) => Square(v.L1Norm()),
            _ => 2 * v.L2Norm(),
        });
    }

    private static double PowerOf(Kind kind) =>
        kind switch { Kind.Norm1 => 1, Kind.NormThreeHalves => 1.5, Kind.Norm3 => 3, _ => Math.PI };

    private static double DualNorm(Kind kind, Matrix<double> c) => kind switch
    {
        Kind.Nuclear => c.Svd().S.Maximum(),
        Kind.Spectral => c.Svd().S.Sum(),
        Kind.Largest => Math.Max(MaxAbs(c), SumAbs(c) / Taken),
        _ => Vector<double>.Build.DenseOfEnumerable(c.Enumerate()).Norm(1 / (1 - 1 / PowerOf(kind))),
    };

    /// <summary>
    /// The least cost of entries whose mean is 1. The smallest are best all equal, or the dearest at 0.
    /// </summary>
    private static double UnitCost(Kind kind, Matrix<double> prices) => kind switch
    {
        Kind.Geometric => prices.Enumerate().Count() * Math.Exp(prices.Enumerate().Average(Math.Log)),
        Kind.Harmonic => Square(Sum(prices.PointwiseSqrt())) / prices.Enumerate().Count(),
        _ => Enumerable.Range(0, 3)
            .Min(zeros => prices.Enumerate().OrderDescending().Skip(zeros).Sum() / (Taken - zeros)),
    };

    /// <summary>
    /// The conjugate of half a squared norm is half the squared dual norm. Under a weight above the dual norm, the
    /// nearest point is the corner at 0.
    /// </summary>
    [BiconvexModel]
    public partial class Norms(Kind kind, Place place, Matrix<double> c, double dualNorm)
    {
        [Variable] public Matrix<double> X { get; } = Draw.Zeros(c.RowCount, c.ColumnCount);

        private double Norm => kind switch
        {
            Kind.Nuclear => NuclearNorm(X),
            Kind.Spectral => SpectralNorm(X),
            Kind.Largest => SumLargest(X.PointwiseAbs(), Taken),
            _ => NormP(X, PowerOf(kind)),
        };

        [Minimize]
        public double Cost() => place switch
        {
            Place.Objective => Square(Norm) / 2 - Dot(c, X),
            Place.Constraint => -Dot(c, X),
            _ => SumSquares(X - c) / 2 + 1.1 * dualNorm * Norm,
        };

        [Constraint] public bool Ball() => place != Place.Constraint || Norm <= 1;
    }

    /// <summary>At the corner, a mean is worth less than it costs.</summary>
    [BiconvexModel]
    public partial class Means(Kind kind, Place place, Matrix<double> prices, double unitCost)
    {
        [Variable(Lower = 0)] public Matrix<double> X { get; } = Draw.Zeros(prices.RowCount, prices.ColumnCount);

        private double Mean =>
            kind == Kind.Geometric ? GeoMean(X) : kind == Kind.Harmonic ? HarmonicMean(X) : SumSmallest(X, Taken);

        [Minimize]
        public double Cost() => place switch
        {
            Place.Objective => -Mean,
            Place.Constraint => Dot(prices, X),
            _ => Dot(prices, X) - 0.9 * unitCost * Mean,
        };

        [Constraint]
        public bool Row() => place == Place.Corner || (place == Place.Objective ? Dot(prices, X) <= 1 : Mean >= 1);
    }

    /// <summary>
    /// P starts outside the domain. The fraction's P is diagonal, but at the corner, where it is the singular vvᵀ /
    /// ‖v‖.
    /// </summary>
    [BiconvexModel]
    public partial class Definite(Kind kind, Place place, Matrix<double> s, Vector<double> v)
    {
        [Variable] public Matrix<double> P { get; } = Draw.Zeros(s.RowCount, s.RowCount);

        private double Atom => kind == Kind.LogDet
            ? -LogDet(P)
            : MatrixFraction(v, place == Place.Corner ? P : Matrix<double>.Build.DenseOfDiagonalVector(P.Diagonal()));

        [Minimize]
        public double Cost() => (kind == Kind.LogDet ? Dot(s, P) : P.Trace()) + (place == Place.Constraint ? 0 : Atom);

        [Constraint] public bool Row() => place != Place.Constraint || Atom <= (kind == Kind.LogDet ? 0 : 1);
    }
}
