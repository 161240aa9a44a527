using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>A loss that resists outliers: x²/2 within ±delta, and delta(|x| − delta/2) beyond.</summary>
        public static double Huber(double x, double delta) =>
            Math.Abs(x) <= delta ? x * x / 2 : delta * (Math.Abs(x) - delta / 2);

        /// <summary><see cref="Huber(double, double)"/> of each entry.</summary>
        public static Vector<double> Huber(Vector<double> x, double delta) =>
            Entries.Map(x, entry => Huber(entry, delta));

        /// <summary><see cref="Huber(double, double)"/> of each entry.</summary>
        public static Matrix<double> Huber(Matrix<double> x, double delta) =>
            Entries.Map(x, entry => Huber(entry, delta));

        /// <summary><see cref="Huber(double, double)"/> of each entry.</summary>
        public static double[] Huber(double[] x, double delta) => Entries.Map(x, entry => Huber(entry, delta));
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public static partial class Smooth
    {
        /// <summary>The derivative of the Huber loss.</summary>
        public static double HuberDerivative(double x, double delta) =>
            Math.CopySign(1, x) * Math.Min(Math.Abs(x), delta);
    }

    public readonly partial struct Lanes
    {
        /// <inheritdoc cref="Smooth.HuberDerivative"/>
        [MethodImpl(Inline)]
        public static Lanes HuberDerivative(Lanes x, double delta) => HuberDerivative(x, (Lanes)delta);

        /// <inheritdoc cref="Smooth.HuberDerivative"/>
        [MethodImpl(Inline)]
        public static Lanes HuberDerivative(Lanes x, Lanes delta) =>
            Max(-delta, Min(delta, x));

        /// <inheritdoc cref="Atoms.Huber(double, double)"/>
        [MethodImpl(Inline)]
        public static Lanes Huber(Lanes x, double delta) => Huber(x, (Lanes)delta);

        /// <inheritdoc cref="Atoms.Huber(double, double)"/>
        [MethodImpl(Inline)]
        public static Lanes Huber(Lanes x, Lanes delta)
        {
            var derivative = HuberDerivative(x, delta);
            return derivative * (x - derivative * 0.5);
        }

        /// <summary>The curvature of the least parabola that touches the loss at x and never falls below it.</summary>
        [MethodImpl(Inline)]
        public static Lanes HuberWeight(Lanes x, Lanes delta) =>
            Ratio(delta, Max(delta, Abs(x)));
    }
}
