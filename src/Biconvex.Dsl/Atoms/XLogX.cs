using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The value x log x, which is 0 at 0 and NaN below it.</summary>
        public static double XLogX(double x) => x == 0 ? 0 : x * Math.Log(x);

        /// <summary><see cref="XLogX(double)"/> of each entry.</summary>
        public static Vector<double> XLogX(Vector<double> x) => Entries.Map(x, XLogX);

        /// <summary><see cref="XLogX(double)"/> of each entry.</summary>
        public static Matrix<double> XLogX(Matrix<double> x) => Entries.Map(x, XLogX);

        /// <summary><see cref="XLogX(double)"/> of each entry.</summary>
        public static double[] XLogX(double[] x) => Entries.Map(x, XLogX);
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public readonly partial struct Lanes
    {
        /// <inheritdoc cref="Atoms.XLogX(double)"/>
        [MethodImpl(Inline)]
        public static Lanes XLogX(Lanes x) => x.Select(x * Log(x.OrOne()));
    }
}
