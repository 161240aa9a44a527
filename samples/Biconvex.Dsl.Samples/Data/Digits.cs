using System.Globalization;

namespace Biconvex.Dsl.Samples.Data;

/// <summary>The handwritten digits that ship with the samples.</summary>
internal static class Digits
{
    /// <summary>The width and height of a digit, in pixels.</summary>
    public const int Side = 8;

    /// <summary>One digit a row.</summary>
    public static Matrix<double> Load() => Matrix<double>.Build.DenseOfRows(
        File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "Data", "digits.csv"))
            .Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))));
}
