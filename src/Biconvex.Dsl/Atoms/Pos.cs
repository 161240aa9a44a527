using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl
{
    public static partial class Atoms
    {
        /// <summary>The value max(x, 0).</summary>
        public static double Pos(double x) => Math.Max(x, 0);

        /// <summary><see cref="Pos(double)"/> of each entry.</summary>
        public static Vector<double> Pos(Vector<double> x) => Entries.Map(x, Pos);

        /// <summary><see cref="Pos(double)"/> of each entry.</summary>
        public static Matrix<double> Pos(Matrix<double> x) => Entries.Map(x, Pos);

        /// <summary><see cref="Pos(double)"/> of each entry.</summary>
        public static double[] Pos(double[] x) => Entries.Map(x, Pos);
    }
}

namespace Biconvex.Dsl.CompilerServices
{
    public abstract partial class NonsmoothAtom
    {
        /// <summary>max(a, 0).</summary>
        public static NonsmoothAtom Pos { get; } = new PosAtom();
    }

    /// <summary>max(a, 0), with a subgradient in [0, 1].</summary>
    internal sealed class PosAtom : ScalarAtom
    {
        public override double MinSubgradient => 0;
    }
}
