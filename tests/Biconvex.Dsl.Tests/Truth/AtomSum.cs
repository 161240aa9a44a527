namespace Biconvex.Dsl.Tests.Truth;

internal enum AtomKind
{
    Linear,
    Squares,
    SumAbs,
    Hinge,
    Norm2,
    MaxAbs,
    SumLargest,
    Huber,
    Softplus,
    LogSumExp,
    Entropy,
    Barrier,
    GeoMean,
    QuadOverLin,
    KlDivergence,
}

/// <summary>Weight × atom(OfX × X + OfY × Y + Offset).</summary>
internal sealed record AtomTerm(
    AtomKind Kind, double Weight, Matrix<double> OfX, Matrix<double> OfY, Vector<double> Offset);

/// <summary>One compiled model for many problems: its data chooses the atoms of its cost and its rows.</summary>
[BiconvexModel]
internal sealed partial class AtomSum(
    AtomTerm[] costs,
    (AtomTerm Term, double Limit)[] limits,
    AtomTerm[] equalities,
    Matrix<double> coupling,
    Vector<double> floors)
{
    [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(coupling.RowCount);
    [Variable(Block = 2)] public Vector<double> Y { get; } = Draw.Zeros(coupling.ColumnCount);

    [Minimize] public double Cost() => costs.Sum(term => ValueOf(term)) + X * (coupling * Y);

    [Constraint] public bool Limits() => limits.All(row => ValueOf(row.Term) <= row.Limit);

    [Constraint] public bool Equalities() => equalities.All(row => Equal(row.OfX * X + row.OfY * Y, -row.Offset));

    [Constraint] public bool Floors() => X >= floors;

    public double ValueOf(AtomTerm term) => term.Weight * Apply(term.Kind, term.OfX * X + term.OfY * Y + term.Offset);

    public static double Apply(AtomKind kind, Vector<double> r) => kind switch
    {
        AtomKind.Linear => Sum(r),
        AtomKind.Squares => SumSquares(r),
        AtomKind.SumAbs => SumAbs(r),
        AtomKind.Hinge => Sum(Pos(r)),
        AtomKind.Norm2 => Norm2(r),
        AtomKind.MaxAbs => MaxAbs(r),
        AtomKind.SumLargest => SumLargest(r, 1),
        AtomKind.Huber => Sum(Huber(r, 1)),
        AtomKind.Softplus => Sum(Softplus(r)),
        AtomKind.LogSumExp => LogSumExp(r),
        AtomKind.Entropy => Sum(XLogX(r)),
        AtomKind.Barrier => -Sum(r.PointwiseLog()),
        AtomKind.GeoMean => -GeoMean(r),
        AtomKind.QuadOverLin => QuadOverLin(r[0], r[1]),
        _ => KlDivergence(r[0], r[1]),
    };
}
