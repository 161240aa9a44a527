using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The value x log(x/y) − x + y, which is y at x = 0 and NaN where either is negative.</summary>
        public static double KlDivergence(double x, double y) =>
            x < 0 || y < 0 ? double.NaN : x == 0 ? y : x * Math.Log(x / y) - x + y;

        /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
        public static Vector<double> KlDivergence(Vector<double> x, Vector<double> y) => KlDivergence(x, Entries.Of(y));

        /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
        public static Matrix<double> KlDivergence(Matrix<double> x, Matrix<double> y) =>
            Entries.Like(x, Entries.Pairs(x, y).Select(pair => KlDivergence(pair.X, pair.Y)));

        /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
        public static double[] KlDivergence(double[] x, double[] y) =>
            [.. Entries.Pairs(x, y).Select(pair => KlDivergence(pair.X, pair.Y))];

        /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
        public static Vector<double> KlDivergence(Vector<double> x, double[] y) =>
            Vector<double>.Build.Dense(KlDivergence(Entries.Of(x), y));

        /// <summary><see cref="KlDivergence(double, double)"/> of each pair of entries.</summary>
        public static Vector<double> KlDivergence(double[] x, Vector<double> y) =>
            KlDivergence(Vector<double>.Build.Dense(x), y);
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public static partial class Smooth
    {
        /// <summary>x log(x / y), and 0 at x = 0.</summary>
        public static double RelativeEntropy(double x, double y) => x == 0 ? 0 : x * Math.Log(x / y);
    }

    public readonly partial struct Lanes
    {
        /// <inheritdoc cref="Smooth.RelativeEntropy"/>
        [MethodImpl(Inline)]
        public static Lanes RelativeEntropy(Lanes x, Lanes y) => x * Log(Ratio(x, y).OrOne());

        /// <inheritdoc cref="Atoms.KlDivergence(double, double)"/>
        [MethodImpl(Inline)]
        public static Lanes KlDivergence(Lanes x, Lanes y) => (RelativeEntropy(x, y) - x + y).UndefinedWhereNegative(y);
    }
}
