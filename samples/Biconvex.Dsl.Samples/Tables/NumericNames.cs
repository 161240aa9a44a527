namespace Biconvex.Dsl.Samples.Tables;

/// <summary>
/// Whether a row or a column of numbers may be names, such as years, wavelengths or ids. That is so if it has a pattern
/// which most of the lines beside it lack. It only ever leads to a question, so a false alarm costs one option.
/// </summary>
internal static class NumericNames
{
    /// <summary>Five numbers at random are in order once in 60 times, and four once in 12.</summary>
    public const int FewestInOrder = 5;

    /// <summary>Steps of an axis that was rounded, or calibrated, differ by less than this share.</summary>
    private const double StepTolerance = 0.05;

    /// <summary>The chance below which whole numbers among fractions are no accident.</summary>
    private const double Unlikely = 1e-3;

    /// <summary>Codes are this many times larger than any of at least so many other numbers.</summary>
    private const int CodeFactor = 5, FewestBesideCodes = 12;

    /// <param name="line">The first row or column.</param>
    /// <param name="others">Some of the others, with NaN for a gap.</param>
    /// <param name="isNamed">Whether a header names it, so that it may be data that sorts the rows.</param>
    /// <returns>The pattern, as words that follow "it"; null if there is none.</returns>
    public static string? PatternOf(double[] line, List<double[]> others, bool isNamed)
    {
        if (line.Length < 2 || others.Count == 0 || line.Any(double.IsNaN) || line.Distinct().Count() < line.Length)
            return null;
        bool StandsOut(Func<double[], bool> has) => has(line) && 2 * others.Count(has) < others.Count;

        var isWhole = line.All(double.IsInteger);
        var counts = line is [0 or 1, _, _, ..] && Diff(line).All(step => step == 1);
        var isRegular = (counts || line.Length > 3) && StandsOut(HasEvenSteps);
        if (isRegular
            || StandsOut(AreYears)
            || (line.Length > 3 && StandsOut(numbers => HasEvenSteps(Array.ConvertAll(numbers, Math.Log))))
            || (line.Length >= FewestInOrder && (isWhole || !isNamed) && StandsOut(IsInOrder)))
            return $"counts {(line[1] > line[0] ? "up" : "down")} from {line[0]}";

        var rest = others.SelectMany(other => other).Where(double.IsFinite).ToList();
        var wholeShare = (rest.Count(double.IsInteger) + 1.0) / (rest.Count + 2);
        if (isWhole && !isNamed && Math.Pow(wholeShare, line.Length) < Unlikely)
            return "has only whole numbers, unlike the rest";
        var areCodes = isWhole && line.DistinctBy(number => $"{number}".Length).Count() == 1;
        return (areCodes || (!isNamed && IsInOrder(line)))
            && rest.Count >= FewestBesideCodes
            && line.Min() > CodeFactor * rest.Max()
            ? "has numbers far larger than the rest"
            : null;
    }

    private static bool IsInOrder(double[] line) =>
        Diff(line).All(step => step > 0) || Diff(line).All(step => step < 0);

    private static bool AreYears(double[] line) =>
        line.All(number => double.IsInteger(number) && number is >= 1800 and <= 2200) && IsInOrder(line);

    private static bool HasEvenSteps(double[] line)
    {
        var mean = (line[^1] - line[0]) / (line.Length - 1);
        return Diff(line).All(step => Math.Abs(step - mean) < StepTolerance * Math.Abs(mean));
    }
}
