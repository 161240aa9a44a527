using System.ComponentModel;
using Biconvex.Dsl.Evaluation;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>Checks the conditions on data that a proof relies on. A sign of 1 asks for nonnegative, and −1 for nonpositive.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class DataConditions
{
    /// <summary>Checks the sign of a number.</summary>
    public static void Sign(double value, int sign, string source, string reason)
    {
        if (sign * value < 0)
            throw WrongSign(source, value, sign, reason);
    }

    /// <summary>Checks the sign of every entry.</summary>
    public static void Sign(DataView data, int sign, string source, string reason)
    {
        if (!data.IsDense || HasWrongSign(data, sign))
            FindWrongSign(data, sign, source, reason);
    }

    /// <summary>Checks the sign of the eigenvalues of the symmetric part, to within their rounding error.</summary>
    public static void Semidefinite(DataView data, int sign, string source, string reason)
    {
        var order = data.Layout.Square(source).Rows;
        Each(data, double.IsFinite, BindFault.NotFinite, source);
        if (IsDiagonallyDominant(data, sign))
            return;
        var symmetric = Matrix<double>.Build.Dense(order, order, (i, j) => sign * (data[i, j] + data[j, i]) / 2);
        var eigenvalues = symmetric.Evd(Symmetricity.Symmetric).EigenValues.Real();
        if (eigenvalues.Minimum() < -1e-14 * order * eigenvalues.AbsoluteMaximum())
        {
            var kind = sign > 0 ? "positive" : "negative";
            throw new BindFault($"{source} has the eigenvalue {sign * eigenvalues.Minimum():G6}, and must be {kind} semidefinite {reason}");
        }
    }

    /// <summary>Throws a fault for the first entry that fails a test which 0 passes.</summary>
    internal static void Each(DataView data, Func<double, bool> holds, Func<string, double, BindFault> fault, string source)
    {
        foreach (var (row, column, value) in Entries(data))
        {
            if (!holds(value))
                throw fault(data.Name(source, row, column), value);
        }
    }

    private static IEnumerable<(int Row, int Column, double Value)> Entries(DataView data) => data.Storage is Matrix<double>
        ? data.StoredEntries()
        : Enumerable.Range(0, data.Rows).SelectMany(i => Enumerable.Range(0, data.Columns).Select(j => (i, j, data[i, j])));

    private static bool HasWrongSign(DataView data, int sign)
    {
        var values = data.Dense;
        for (var j = 0; j < data.Columns; j++)
        {
            for (var i = 0; i < data.Rows; i++)
            {
                if (sign * values[data.Layout[i, j]] < 0)
                    return true;
            }
        }
        return false;
    }

    private static void FindWrongSign(DataView data, int sign, string source, string reason) =>
        Each(data, value => !(sign * value < 0), (name, value) => WrongSign(name, value, sign, reason), source);

    /// <summary>Gershgorin's test, which spares diagonal weights and graph Laplacians a dense decomposition.</summary>
    private static bool IsDiagonallyDominant(DataView data, int sign)
    {
        var (diagonal, rest) = (new double[data.Rows], new double[data.Rows]);
        foreach (var (row, column, value) in Entries(data))
        {
            if (row == column)
            {
                diagonal[row] = sign * value;
                continue;
            }
            rest[row] += Math.Abs(value) / 2;
            rest[column] += Math.Abs(value) / 2;
        }
        return diagonal.Zip(rest).All(row => row.First >= row.Second * (1 - 1e-14));
    }

    private static BindFault WrongSign(string source, double value, int sign, string reason) =>
        new($"{source} is {value}, and must not be {(sign > 0 ? "negative" : "positive")} {reason}");
}
