using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// A positive diagonal that stands for the merit function's curvature. It has the units of one, which makes steps free
/// of units.
/// </summary>
internal sealed class DiagonalMetric(MeritFunction merit)
{
    /// <summary>
    /// Where there is little curvature, a gradient step moves a variable by at most this many times its typical size.
    /// </summary>
    private const double LongestStep = 4;

    public double[] Diagonal { get; } = new double[merit.Problem.VariableCount];

    /// <summary>
    /// Σ diagonal × size², as of the last measurement: about what moving each variable by its own size would cost.
    /// </summary>
    public double Energy { get; private set; }

    /// <summary>The root mean square of a variable's entries, or failing that the width of its bounds, or 1.</summary>
    public static double TypicalSize(MeritFunction merit, Extent entries)
    {
        var size = Math.Sqrt(Vectors.Dot(merit.Point.Over(entries), merit.Point.Over(entries)) / entries.Count);
        var width = merit.Structure.Upper[entries.Start] - merit.Structure.Lower[entries.Start];
        return double.IsNormal(size) ? size : double.IsNormal(width) ? width : 1;
    }

    /// <summary>Measures after a differentiation in the scope.</summary>
    public void Measure(Scope scope, bool withRows = true)
    {
        var curvature =
            merit.Evaluator.EstimateCurvature(withRows ? merit.Rows.Stiffness() : default, merit.Envelopes.Stiffness());
        var count = 0;
        Energy = 0;
        foreach (var variable in merit.Problem.Variables)
        {
            if (IsIn(scope, variable.Slots) is { } entries)
                count += Fill(entries, curvature);
        }
        var share = count > 0 && double.IsNormal(Energy) ? Energy / count : 1;
        foreach (var variable in merit.Problem.Variables)
        {
            if (IsIn(scope, variable.Slots) is { } entries)
                FillGaps(entries, share);
        }
    }

    private static Extent? IsIn(Scope scope, View slots) =>
        slots.Count > 0 && slots.Offset >= scope.Range.Start && slots.Offset < scope.Range.End
            ? new(slots.Offset, slots.Count)
            : null;

    /// <summary>Sets the entries that the model says something about, and counts them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Fill(Extent entries, ReadOnlySpan<double> curvature)
    {
        var point = merit.Point;
        var gradient = merit.Gradient;
        var size = TypicalSize(merit, entries);
        var count = 0;
        for (var j = entries.Start; j < entries.End; j++)
        {
            var pull = Math.Abs(gradient[j]) + (merit.Structure.L1Weights?[j] ?? 0);
            var entry = Math.Max(
                Math.Abs(curvature[j]) + (merit.Subproblem.Proximal?[j] ?? 0),
                pull / (LongestStep * Math.Max(size, Math.Abs(point[j]))));
            Diagonal[j] = double.IsNormal(entry) ? entry : 0;
            Energy += Diagonal[j] * point[j] * point[j];
            count += Diagonal[j] > 0 ? 1 : 0;
        }
        return count;
    }

    /// <summary>Gives the other entries the mean of their variable's, or an even share of the energy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillGaps(Extent entries, double share)
    {
        var diagonal = Diagonal.Over(entries);
        var gaps = diagonal.Count(0.0);
        if (gaps == 0)
            return;
        var size = TypicalSize(merit, entries);
        var logs = 0.0;
        foreach (var entry in diagonal)
            logs += entry > 0 ? Math.Log(entry) : 0;
        diagonal.Replace(
            0.0, gaps < diagonal.Length ? Math.Exp(logs / (diagonal.Length - gaps)) : share / (size * size));
        if (gaps == diagonal.Length)
            Energy += share * gaps;
    }
}
