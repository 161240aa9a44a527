using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// A factor of X Yᵀ. Each has one row for each row, or column, of the product, and one column for each component.
/// </summary>
internal enum Side
{
    Left,
    Right,
}

/// <summary>What one caller of <see cref="FitTarget.Multiply"/> keeps between calls.</summary>
internal sealed class CrossMemory
{
    public double[] Product = [], Factor = [];
}

/// <summary>A private copy of the data A of ‖A − X Yᵀ‖².</summary>
internal abstract class FitTarget
{
    /// <summary>‖A‖².</summary>
    public double SumSquares { get; protected set; }

    /// <summary>The number of entries that a product reads.</summary>
    public abstract long Count { get; }

    public abstract double this[int row, int column] { get; }

    /// <summary>A Y for the left side, and Aᵀ X for the right, laid out as is quickest.</summary>
    public abstract StridedMatrix Multiply(Side side, in StridedMatrix other, CrossMemory memory, int threads);

    /// <summary>‖A − X Yᵀ‖², accurate however close the fit.</summary>
    public abstract double Misfit(in StridedMatrix x, in StridedMatrix y, int threads);

    /// <summary>
    /// With S = ofResidual × |A − X Yᵀ| + ofData × |A|, adds S |Y| to the left factor's sizes and Sᵀ |X| to the
    /// right's.
    /// </summary>
    public abstract void AddSizes(SizedFactor x, SizedFactor y, double ofResidual, double ofData, int threads);
}

/// <summary>A factor, its absolute values, and the sizes of its gradient's terms that are being added up.</summary>
internal sealed record SizedFactor(StridedMatrix Values, StridedMatrix Magnitudes, StridedMatrix Sizes)
{
    /// <summary>Adds scale × |X| |Y|ᵀ|Y|, where this is X.</summary>
    public void AddProductSizes(double scale, SizedFactor other, int threads)
    {
        var gram = Scratchpad<Side>.StridedMatrix(Values.Columns, Values.Columns);
        DenseProduct.Set(gram, other.Magnitudes.Transpose(), other.Magnitudes, threads);
        DenseProduct.Add(Sizes, scale, Magnitudes, gram, threads);
    }
}
