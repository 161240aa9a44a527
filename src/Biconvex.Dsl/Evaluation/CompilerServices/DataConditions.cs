using System.ComponentModel;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// Checks the conditions on data that a proof relies on. A sign of 1 asks for nonnegative, and −1 for nonpositive.
/// </summary>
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
    public static void Semidefinite(DataView data, int sign, string source, string reason) =>
        new SymmetricData(data, sign, source).RequireSemidefinite(reason);

    /// <summary>Checks that every entry is finite.</summary>
    internal static void Finite(DataView data, string source)
    {
        if (!data.IsDense || Binder.FirstNotFinite(data.Dense) >= 0)
            Each(data, double.IsFinite, BindFault.NotFinite, source);
    }

    /// <summary>Throws a fault for the first entry that fails a test which 0 passes.</summary>
    private static void Each(
        DataView data, Func<double, bool> holds, Func<string, double, BindFault> fault, string source) =>
        data.ForEachStored((row, column, value) =>
        {
            if (!holds(value))
                throw fault(data.Name(source, row, column), value);
        });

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

    private static BindFault WrongSign(string source, double value, int sign, string reason) =>
        new($"{source} is {value}, and must not be {(sign > 0 ? "negative" : "positive")} {reason}");
}
