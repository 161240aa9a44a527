using System.Diagnostics.CodeAnalysis;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

/// <summary>Lets <c>&lt;=</c> and <c>&gt;=</c> compare Math.NET vectors and matrices entry by entry.</summary>
[SuppressMessage(
    "Naming", "CA1708", Justification = "The analyzer takes the two extension blocks for members of one name.")]
public static class Comparisons
{
    /// <summary>Comparisons of a vector.</summary>
    extension(Vector<double>)
    {
        /// <summary>Whether every entry is at most the matching entry.</summary>
        public static bool operator <=(Vector<double> left, Vector<double> right) =>
            Entries.Pairs(left, right).All(pair => pair.X <= pair.Y);

        /// <summary>Whether every entry is at most the number.</summary>
        public static bool operator <=(Vector<double> left, double right) =>
            Entries.Of(left).All(entry => entry <= right);

        /// <summary>Whether the number is at most every entry.</summary>
        public static bool operator <=(double left, Vector<double> right) =>
            Entries.Of(right).All(entry => left <= entry);

        /// <summary>Whether every entry is at least the matching entry.</summary>
        public static bool operator >=(Vector<double> left, Vector<double> right) =>
            Entries.Pairs(left, right).All(pair => pair.X >= pair.Y);

        /// <summary>Whether every entry is at least the number.</summary>
        public static bool operator >=(Vector<double> left, double right) =>
            Entries.Of(left).All(entry => entry >= right);

        /// <summary>Whether the number is at least every entry.</summary>
        public static bool operator >=(double left, Vector<double> right) =>
            Entries.Of(right).All(entry => left >= entry);
    }

    /// <summary>Comparisons of a matrix.</summary>
    extension(Matrix<double>)
    {
        /// <summary>Whether every entry is at most the matching entry.</summary>
        public static bool operator <=(Matrix<double> left, Matrix<double> right) =>
            Entries.Pairs(left, right).All(pair => pair.X <= pair.Y);

        /// <summary>Whether every entry is at most the number.</summary>
        public static bool operator <=(Matrix<double> left, double right) =>
            Entries.Of(left).All(entry => entry <= right);

        /// <summary>Whether the number is at most every entry.</summary>
        public static bool operator <=(double left, Matrix<double> right) =>
            Entries.Of(right).All(entry => left <= entry);

        /// <summary>Whether every entry is at least the matching entry.</summary>
        public static bool operator >=(Matrix<double> left, Matrix<double> right) =>
            Entries.Pairs(left, right).All(pair => pair.X >= pair.Y);

        /// <summary>Whether every entry is at least the number.</summary>
        public static bool operator >=(Matrix<double> left, double right) =>
            Entries.Of(left).All(entry => entry >= right);

        /// <summary>Whether the number is at least every entry.</summary>
        public static bool operator >=(double left, Matrix<double> right) =>
            Entries.Of(right).All(entry => left >= entry);
    }
}
