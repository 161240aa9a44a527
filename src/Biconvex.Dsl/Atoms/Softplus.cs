using MathNet.Numerics.LinearAlgebra;
using Register = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The value log(1 + eˣ), computed without overflow.</summary>
        public static double Softplus(double x) => Math.Max(x, 0) + LogOnePlus(Math.Exp(-Math.Abs(x)));

        /// <summary><see cref="Softplus(double)"/> of each entry.</summary>
        public static Vector<double> Softplus(Vector<double> x) => Entries.Map(x, Softplus);

        /// <summary><see cref="Softplus(double)"/> of each entry.</summary>
        public static Matrix<double> Softplus(Matrix<double> x) => Entries.Map(x, Softplus);

        /// <summary><see cref="Softplus(double)"/> of each entry.</summary>
        public static double[] Softplus(double[] x) => Entries.Map(x, Softplus);

        // double.LogP1 rounds 1 + x before taking the logarithm, which loses a small x.
        private static double LogOnePlus(double x) => 1 + x == 1 ? x : Math.Log(1 + x) * x / (1 + x - 1);
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public static partial class Smooth
    {
        /// <summary>1 / (1 + e⁻ˣ).</summary>
        public static double Logistic(double x) => 1 / (1 + Math.Exp(-x));
    }

    public readonly partial struct Lanes
    {
        /// <inheritdoc cref="Smooth.Logistic"/>
        public static Lanes Logistic(Lanes x) => 1 / (1 + Exp(-x));

        /// <inheritdoc cref="Atoms.Softplus(double)"/>
        public static Lanes Softplus(Lanes x)
        {
            var small = Exp(new(-Vector.Abs(x._values)));
            var rounded = 1 + small;

            // The last term restores what rounding 1 + small lost.
            return new Lanes(Vector.Max(x._values, Register.Zero)) + Log(rounded) + (small - (rounded - 1)) / rounded;
        }
    }
}
