using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The value log(1 + eˣ), computed without overflow.</summary>
        public static double Softplus(double x) =>
            CompilerServices.Smooth.Softplus(x, CompilerServices.Smooth.Decay(x));

        /// <summary><see cref="Softplus(double)"/> of each entry.</summary>
        public static Vector<double> Softplus(Vector<double> x) => Entries.Map(x, Softplus);

        /// <summary><see cref="Softplus(double)"/> of each entry.</summary>
        public static Matrix<double> Softplus(Matrix<double> x) => Entries.Map(x, Softplus);

        /// <summary><see cref="Softplus(double)"/> of each entry.</summary>
        public static double[] Softplus(double[] x) => Entries.Map(x, Softplus);
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    // The value and both derivatives share one exponential.
    public static partial class Smooth
    {
        /// <summary>1 / (1 + e⁻ˣ).</summary>
        public static double Logistic(double x) => 1 / (1 + Math.Exp(-x));

        /// <summary>e to the −|x|.</summary>
        public static double Decay(double x) => Math.Exp(-Math.Abs(x));

        /// <summary>The logistic function × (1 + decay).</summary>
        public static double Odds(double x, double decay) => x < 0 ? decay : 1;

        /// <summary>log(1 + eˣ). <c>double.LogP1</c> rounds 1 + decay first, which loses a small one.</summary>
        public static double Softplus(double x, double decay) =>
            Math.Max(x, 0) + (1 + decay == 1 ? decay : Math.Log(1 + decay) * decay / (1 + decay - 1));
    }

    public readonly partial struct Lanes
    {
        /// <inheritdoc cref="Smooth.Logistic"/>
        public static Lanes Logistic(Lanes x) => 1 / (1 + Exp(-x));

        /// <inheritdoc cref="Smooth.Decay"/>
        [MethodImpl(Inline)]
        public static Lanes Decay(Lanes x) => Exp(-Abs(x));

        /// <inheritdoc cref="Smooth.Odds"/>
        [MethodImpl(Inline)]
        public static Lanes Odds(Lanes x, Lanes decay) =>
            Choose(IsLess(x, 0), decay, 1);

        /// <inheritdoc cref="Atoms.Softplus(double)"/>
        public static Lanes Softplus(Lanes x) => Softplus(x, Decay(x));

        /// <inheritdoc cref="Atoms.Softplus(double)"/>
        [MethodImpl(Inline)]
        public static Lanes Softplus(Lanes x, Lanes decay)
        {
            // The last term restores what rounding 1 + decay lost, which matters only where that sum is about 1.
            var rounded = 1 + decay;
            return Max(0, x) + LogOfNormal(rounded) + (decay - (rounded - 1));
        }
    }
}
