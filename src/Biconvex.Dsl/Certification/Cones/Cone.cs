namespace Biconvex.Dsl.Certification;

/// <summary>
/// A self-dual cone that a run of unknowns y, and their dual slacks s, lie in. An interior-point step satisfies H Δy + Δs = aim,
/// for the cone's own positive definite H.
/// </summary>
internal abstract class Cone(int size)
{
    public int Size => size;

    /// <summary>y·s on the central path, in units of μ.</summary>
    public virtual int Degree => 1;

    /// <summary>The rows that are added to keep H sparse, half of them with a negative pivot. They are numbered from <see cref="Size"/>.</summary>
    public virtual int ExtraRows => 0;

    /// <summary>Writes the cone's unit element over zeros.</summary>
    public virtual void SetCentre(Span<double> y) => y[0] = 1;

    /// <summary>Gives the upper triangle of H with its whole diagonal, in an order that the values do not change.</summary>
    public abstract void Linearize(ReadOnlySpan<double> y, ReadOnlySpan<double> s, Action<int, int, double> entry);

    /// <summary>Writes μ y⁻¹ − s, corrected for the product of two predicted steps.</summary>
    public abstract void Aim(ReadOnlySpan<double> y, ReadOnlySpan<double> s, ReadOnlySpan<double> dy, ReadOnlySpan<double> ds, double mu, Span<double> aim);

    /// <summary>Subtracts H Δy, for the H of the last <see cref="Linearize"/>.</summary>
    public abstract void SubtractProduct(ReadOnlySpan<double> dy, Span<double> from);

    /// <summary>The longest step from an inner point that stays in the cone; infinite if all do.</summary>
    public abstract double Reach(ReadOnlySpan<double> point, ReadOnlySpan<double> step);
}
