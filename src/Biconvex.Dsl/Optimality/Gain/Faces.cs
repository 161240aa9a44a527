using Biconvex.Dsl.Algebra;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// Is told how a nonsmooth atom behaves near its arguments, as linear forms in them. Each form is given by calls of
/// <see cref="Add"/>, and ended as a piece or as a turn. Shares and ranges are for an atom of weight 1.
/// </summary>
internal interface IFaceWriter
{
    void Add(int argument, double coefficient);

    /// <summary>The atom is at least this form, which has this share of the subgradient. The shares add up to 1.</summary>
    void EndPiece(double share);

    /// <summary>
    /// The subgradient can turn by δ times this form, for |δ| up to the range, at a cost of compliance × δ² / 2.
    /// The turns of an atom, each times its axis, add up to zero.
    /// </summary>
    void EndTurn(double compliance, double range, double axis = 0);
}

/// <summary>The face of each nonsmooth atom.</summary>
internal static class Faces
{
    /// <summary>How far a subgradient on a curved boundary may turn before a quadratic no longer gives the cost.</summary>
    private const double MaxTurn = 0.01;

    /// <summary>Whether an atom's turns have axes.</summary>
    public static bool HasAxis(KinkKind kind) => kind == KinkKind.Norm2;

    /// <summary>Describes an atom, given a point of its dual set.</summary>
    public static void Write(
        KinkKind kind, ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
    {
        switch (kind)
        {
            case KinkKind.Pos:
                Piece(face, 0, 1, dual[0]);
                face.EndPiece(1 - dual[0]);
                break;
            case KinkKind.Max:
                for (var i = 0; i < dual.Length; i++)
                    Piece(face, i, 1, dual[i]);
                break;
            case KinkKind.Abs or KinkKind.MaxAbs:
                WriteMagnitudes(dual, face);
                break;
            case KinkKind.Norm2:
                WriteNorm(arguments, value, dual, face);
                break;
            default:
                WriteEigenvalue(arguments, value, dual, face);
                break;
        }
    }

    private static void Piece(IFaceWriter face, int argument, double sign, double share)
    {
        face.Add(argument, sign);
        face.EndPiece(share);
    }

    /// <summary>Inside the ℓ₁ ball, what is left of the shares goes to pieces that cancel.</summary>
    private static void WriteMagnitudes(ReadOnlySpan<double> dual, IFaceWriter face)
    {
        var left = 1.0;
        foreach (var entry in dual)
            left -= Math.Abs(entry);
        var spare = left > Tolerance.Rounding ? left / (2 * dual.Length) : 0;
        for (var i = 0; i < dual.Length; i++)
        {
            Piece(face, i, 1, Math.Max(dual[i], 0) + spare);
            Piece(face, i, -1, Math.Max(-dual[i], 0) + spare);
        }
    }

    /// <summary>Two pieces along the subgradient, and turns across it.</summary>
    private static void WriteNorm(ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
    {
        var length = Math.Sqrt(Vectors.Dot(dual, dual));
        var axis = length > 0 ? dual : arguments;
        var axisLength = length > 0 ? length : value;
        var spare = 1 - length > Tolerance.Rounding ? (1 - length) / 2 : 0;
        foreach (var sign in (ReadOnlySpan<double>)[1, -1])
        {
            for (var i = 0; i < axis.Length; i++)
                face.Add(i, sign * Unit(axis, axisLength, i));
            face.EndPiece(sign > 0 ? 1 - spare : spare);
        }
        for (var i = 0; i < axis.Length; i++)
        {
            face.Add(i, 1);
            face.EndTurn(compliance: value, range: MaxTurn + spare / Math.Sqrt(axis.Length), Unit(axis, axisLength, i));
        }
    }

    private static double Unit(ReadOnlySpan<double> vector, double length, int i) =>
        length > 0 ? vector[i] / length : i == 0 ? 1 : 0;

    /// <summary>A piece for each eigenvector, and a turn for each pair of them that the dual matrix reaches.</summary>
    private static void WriteEigenvalue(
        ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
    {
        // At a solution the two matrices share their eigenvectors, and their sum has fewer ties than either.
        var spread = Math.Sqrt(Vectors.Dot(arguments, arguments));
        var sum = new double[dual.Length];
        Vectors.Add(arguments, spread > 0 ? spread : 1, dual, sum);
        var frame = SymmetricEigen.For(sum);
        frame.Decompose(sum);

        var shares = new double[frame.Order];
        var slacks = new double[frame.Order];
        for (var i = 0; i < frame.Order; i++)
        {
            var share = QuadraticForm(dual, frame.Vector(i));
            shares[i] = share > Tolerance.Rounding ? share : 0;
            slacks[i] = Math.Max(value - QuadraticForm(arguments, frame.Vector(i)), 0);
            AddSymmetricProduct(face, frame.Vector(i), frame.Vector(i), 0.5);
            face.EndPiece(shares[i]);
            for (var j = 0; j < i; j++)
            {
                var both = shares[i] + shares[j];
                if (both == 0)
                    continue;
                AddSymmetricProduct(face, frame.Vector(i), frame.Vector(j), 1);
                face.EndTurn(2 * (slacks[i] + slacks[j]) / both, Math.Sqrt(shares[i] * shares[j]) + MaxTurn * both);
            }
        }
    }

    private static double QuadraticForm(ReadOnlySpan<double> matrix, ReadOnlySpan<double> vector)
    {
        var sum = 0.0;
        for (var j = 0; j < vector.Length; j++)
            sum += vector[j] * Vectors.Dot(matrix.Slice(j * vector.Length, vector.Length), vector);
        return sum;
    }

    /// <summary>Adds factor × (uvᵀ + vuᵀ).</summary>
    private static void AddSymmetricProduct(IFaceWriter face, ReadOnlySpan<double> u, ReadOnlySpan<double> v, double factor)
    {
        for (var j = 0; j < u.Length; j++)
        {
            for (var i = 0; i < u.Length; i++)
                face.Add(j * u.Length + i, factor * (u[i] * v[j] + v[i] * u[j]));
        }
    }
}
