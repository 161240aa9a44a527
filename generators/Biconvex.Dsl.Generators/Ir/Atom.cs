namespace Biconvex.Dsl.Generators.Ir;

/// <summary>The functions that may be applied to what depends on a variable.</summary>
internal enum Atom
{
    // Entry by entry. The second argument of Pow and of Huber is scalar data.
    Square,
    Abs,
    Pos,
    Exp,
    Log,
    Sqrt,
    Pow,
    Softplus,
    XLogX,
    Huber,
    KlDivergence,
    RelativeEntropy,
    QuadOverLin,
    Max,
    Min,

    // From vectors or matrices to a scalar. The second argument of QuadForm is a matrix.
    Sum,
    SumSquares,
    SumAbs,
    MaxAbs,
    Norm2,
    MaxEntry,
    MinEntry,
    LogSumExp,
    MaxEigenvalue,
    Trace,
    Dot,
    QuadForm,

    // To a vector or a matrix.
    RowSums,
    ColumnSums,
    Diff,
    Convolve,
    OuterProduct,
}
