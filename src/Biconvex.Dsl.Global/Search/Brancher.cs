using System.Runtime.CompilerServices;
using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Simplex;

namespace Biconvex.Dsl.Global.Search;

/// <summary>
/// Chooses where to split a box. A column scores for the errors of its operations, priced by the multipliers of their
/// rows, for the share of its range that is left, and for its pseudo-costs. The weights were tuned on
/// MINLPLib's pooling and water networks, where strong branching did worse.
/// </summary>
internal sealed class Brancher(FactorableProgram program, PseudoCosts? costs)
{
    /// <summary>An operation is obeyed if it is missed by less than this, relative to its value or to 1.</summary>
    private const double MinError = 1e-11;

    /// <summary>A range that is narrower than this share of its ends, or of 10⁻³, is a point.</summary>
    private const double MinWidth = 1e-10;

    /// <summary>The weight of an error that has no price, and that of the better side's pseudo-cost.</summary>
    private const double Unpriced = 0.1, BetterSide = 0.4;

    /// <summary>A split lies this share of the way from the point to the middle, and this from each end.</summary>
    private const double Centring = 0.3, Margin = 0.2;

    /// <summary>A range without an end is split no further out than this, or twice its other end.</summary>
    private const double Far = 1e6;

    /// <summary>For each column: its errors as they are, as shares of their ranges, and at their prices.</summary>
    private readonly double[] _errors = new double[program.ColumnCount],
        _shares = new double[program.ColumnCount],
        _priced = new double[program.ColumnCount];

    private readonly double[] _prices = new double[program.ColumnCount];
    private readonly double[] _multipliers = new double[program.ColumnCount + program.Rows.Length];

    /// <summary>The greatest relative error of an operation at the last point.</summary>
    public double WorstError { get; private set; }

    /// <summary>Whether an operation that the last point missed reads a column that has no range.</summary>
    public bool MetUnboundedRange { get; private set; }

    /// <summary>A split that cuts off the point of a relaxation; null if only a tangent could.</summary>
    /// <param name="simplex">It has just solved the relaxation.</param>
    /// <param name="box">What is to be split.</param>
    /// <param name="whole">The box of the root.</param>
    /// <param name="gap">By how much the bound would have to rise.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Split? Choose(DualSimplex simplex, Box box, Box whole, double gap)
    {
        FindPrices(simplex);
        FindErrors(simplex, box, whole);
        var mostShare = _shares.DefaultIfEmpty().Max();
        var mostPriced = _priced.DefaultIfEmpty().Max();
        (Split? Split, double Score) best = (null, double.NegativeInfinity);
        MetUnboundedRange = false;
        for (var column = 0; column < _errors.Length; column++)
        {
            if (_errors[column] == 0 || Place(box, column, simplex.Point[column]) is not { } at)
                continue;
            MetUnboundedRange |= !box.IsBounded(column);
            var split = new Split(column, at, _errors[column]);
            var score = Unpriced * Share(_shares[column], mostShare) + Share(_priced[column], mostPriced);
            score *= whole.IsBounded(column) ? Math.Sqrt(Share(box.Width(column), whole.Width(column))) : 1;
            var down = Share(costs?.Gain(split, isUpper: false) ?? 0, gap);
            var up = Share(costs?.Gain(split, isUpper: true) ?? 0, gap);
            score += BetterSide * Math.Max(down, up) + (1 - BetterSide) * Math.Min(down, up);
            best = score > best.Score ? (split, score) : best;
        }
        return best.Split;
    }

    private static double Share(double part, double whole) => part > 0 ? (part < whole ? part / whole : 1) : 0;

    /// <summary>Near the point, but far enough from the ends that both sides shrink. Null for no room.</summary>
    private static double? Place(Box box, int column, double value)
    {
        var lower = box.Lower[column];
        var upper = box.Upper[column];
        var width = box.Width(column);
        value = double.IsFinite(value) ? value : 0;
        if (double.IsFinite(width))
        {
            var at = value + Centring * ((lower + upper) / 2 - value);
            return width > MinWidth * Math.Max(1e-3, Math.Max(-lower, upper))
                ? Math.Clamp(at, lower + Margin * width, upper - Margin * width)
                : null;
        }
        return double.IsFinite(lower) ? Math.Max(lower + Math.Max(1, Math.Abs(lower)), Math.Min(value, Far))
            : double.IsFinite(upper) ? Math.Min(upper - Math.Max(1, Math.Abs(upper)), Math.Max(value, -Far))
            : 0;
    }

    /// <summary>The slope of the Lagrangian in each column, without the envelopes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindPrices(DualSimplex simplex)
    {
        Array.Clear(_prices);
        simplex.WriteMultipliers(_multipliers);
        foreach (var (column, coefficient) in program.Objective.Entries)
            _prices[column] = coefficient;
        for (var row = 0; row < program.Rows.Length; row++)
        {
            var multiplier = _multipliers[program.ColumnCount + row];
            foreach (var (column, coefficient) in multiplier == 0 ? [] : program.Rows[row].Entries)
                _prices[column] -= multiplier * coefficient;
        }
    }

    /// <summary>Where the relaxation was not solved, any operation may be off by as much as its range allows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindErrors(DualSimplex simplex, Box box, Box whole)
    {
        Array.Clear(_errors);
        Array.Clear(_shares);
        Array.Clear(_priced);
        WorstError = 0;
        foreach (var operation in program.Operations)
        {
            if (!operation.IsBranchedOn)
                continue;
            var result = operation.Result;
            var excess = simplex.Point[result] - operation.Value(simplex.Point);
            var size = Math.Max(1, Math.Abs(simplex.Point[result]));
            var error = !simplex.IsSolved ? Math.Min(box.Width(result), size)
                : operation is Product ? Math.Abs(excess)
                : excess;
            if (!(error > MinError * size))
                continue;
            WorstError = Math.Max(WorstError, error / size);
            foreach (var column in operation.Arguments)
            {
                _errors[column] += error;
                _priced[column] += error * Math.Abs(_prices[result]);
                _shares[column] += Share(error, whole.IsBounded(result) ? whole.Width(result) : size + error);
            }
        }
    }
}
