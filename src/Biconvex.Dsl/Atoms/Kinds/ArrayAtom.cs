using System.ComponentModel;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// A smooth function of all the entries of a vector or matrix, or of two. It is given them column by column, one
/// argument after the other.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract partial class ArrayAtom
{
    private protected ArrayAtom() { }

    /// <summary>
    /// A mean takes entries that are not negative. It grows in proportion along each ray from its apex at 0. Any other
    /// takes a positive definite matrix, after a vector if it has two arguments.
    /// </summary>
    internal abstract bool IsMean { get; }

    /// <summary>Its value, which is not finite outside its domain.</summary>
    internal abstract double Evaluate(double[] x);

    internal abstract Derivatives Differentiate(double[] x);

    /// <param name="Gradient">One entry for each argument.</param>
    /// <param name="Hessian">Gives one second derivative.</param>
    /// <param name="Multiply">Multiplies the Hessian by a direction, for less than its entries would cost.</param>
    internal sealed record Derivatives(
        double[] Gradient, Func<int, int, double> Hessian, Func<double[], double[]> Multiply)
    {
        /// <summary>Those outside the domain.</summary>
        public static Derivatives Undefined(int count)
        {
            double[] undefined = [.. Enumerable.Repeat(double.NaN, count)];
            return new(undefined, (_, _) => double.NaN, _ => undefined);
        }

        /// <summary>With the Hessian of a concave mean: weight × ggᵀ − diag(g ∘ falls), for the gradient g.</summary>
        public static Derivatives OfMean(double[] gradient, double weight, double[] falls) => new(
            gradient,
            (i, j) => gradient[i] * (weight * gradient[j] - (i == j ? falls[i] : 0)),
            direction =>
            {
                var along = weight * Vectors.Dot(gradient, direction);
                return [.. gradient.Select((slope, i) => slope * (along - falls[i] * direction[i]))];
            });
    }
}
