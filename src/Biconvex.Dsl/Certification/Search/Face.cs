using Biconvex.Dsl.Algebra;
using Biconvex.Dsl.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.Certification;

/// <summary>One unknown of a <see cref="Face"/>, by what a unit of it adds.</summary>
/// <param name="Weight">To the kink's weight.</param>
/// <param name="Slopes">To the weighted slope of each argument.</param>
/// <param name="Misses">To the quantities whose length says how far the slopes are from a subgradient.</param>
internal sealed record Direction(double Weight, (int Argument, double Value)[] Slopes, (int Index, double Value)[] Misses);

/// <summary>
/// The subgradients of a kink, each times a weight that may itself be unknown. They form a cone, so the search for them stays convex
/// when kinks are nested or multiplied by a row's multiplier.
/// </summary>
/// <param name="Cone">Where the unknowns lie; null if each is merely not negative.</param>
/// <param name="Directions">One for each unknown.</param>
internal sealed record Face(Cone? Cone, Direction[] Directions)
{
    /// <summary>A wide face takes in pieces that are this many tolerances from active; the check lets a small share of them pass.</summary>
    private const double Widening = 1000;

    /// <summary>Up to this order a wide face of an eigenvalue spans every eigenvector.</summary>
    private const int LargestWholeOrder = 24;

    /// <summary>Null where the kink has just one subgradient.</summary>
    /// <param name="kind">Which atom.</param>
    /// <param name="arguments">Its arguments' values.</param>
    /// <param name="value">Its own.</param>
    /// <param name="tolerance">The miss that the check allows.</param>
    /// <param name="isWide">Whether to take in the slopes that are nearly subgradients, at the price of their misses.</param>
    public static Face? Of(KinkKind kind, ReadOnlySpan<double> arguments, double value, double tolerance, bool isWide)
    {
        var reach = isWide ? Widening * tolerance : tolerance;
        return kind switch
        {
            KinkKind.Norm2 => 2 * value <= tolerance || isWide ? Ball(arguments, value, isWide) : null,
            KinkKind.MaxEigenvalue => Eigenspace(arguments, value, reach, isWide),
            _ => Polytope(kind, arguments, value, reach, isWide),
        };
    }

    /// <summary>Writes the slopes that these unknowns stand for, unless they give the kink no weight. Returns that weight.</summary>
    /// <param name="unknowns">One for each direction.</param>
    /// <param name="shortfall">How far the weight that they stand for is below the kink's true one.</param>
    /// <param name="leeway">The share by which slopes may miss their set, so as to take up that shortfall.</param>
    /// <param name="slopes">One for each argument.</param>
    public double ReadSlopes(ReadOnlySpan<double> unknowns, double shortfall, double leeway, Span<double> slopes)
    {
        var weight = 0.0;
        for (var k = 0; k < unknowns.Length; k++)
            weight += Directions[k].Weight * unknowns[k];
        if (weight <= 0)
            return 0;
        weight += Math.Clamp(shortfall, -leeway * weight, leeway * weight);
        slopes.Clear();
        for (var k = 0; k < unknowns.Length; k++)
        {
            foreach (var (argument, value) in Directions[k].Slopes)
                slopes[argument] += value * unknowns[k] / weight;
        }
        return weight;
    }

    private static Face? Polytope(KinkKind kind, ReadOnlySpan<double> arguments, double value, double reach, bool isWide)
    {
        ReadOnlySpan<double> corners = kind switch { KinkKind.Max => [1], KinkKind.Pos => [1, 0], _ => [1, -1] };
        List<Direction> directions = [];
        for (var i = 0; i < arguments.Length; i++)
        {
            foreach (var slope in corners)
            {
                if (value - slope * arguments[i] is var miss && miss <= reach)
                    directions.Add(new(1, [(i, slope)], isWide && miss > 0 ? [(0, miss)] : []));
            }
        }
        return directions.Count > 1 ? new(null, [.. directions]) : null;
    }

    private static Face Ball(ReadOnlySpan<double> arguments, double value, bool isWide)
    {
        var (values, hasMisses) = (arguments.ToArray(), isWide && value > 0);
        var weight = new Direction(1, [], hasMisses ? [.. values.Select((argument, i) => (i, -argument))] : []);
        return new(new SecondOrderCone(values.Length + 1), [weight, .. values.Select((_, i) => new Direction(0, [(i, 1)], hasMisses ? [(i, value)] : []))]);
    }

    /// <summary>The slopes are V Θ Vᵀ, for the leading eigenvectors V and a semidefinite Θ.</summary>
    private static Face? Eigenspace(ReadOnlySpan<double> arguments, double value, double reach, bool isWide)
    {
        var eigen = SymmetricEigen.For(arguments);
        eigen.Decompose(arguments);
        var order = eigen.Order;
        var leading = Enumerable.Range(0, order)
            .Select(k => (Gap: value - eigen.Values[k], Vector: Vector<double>.Build.Dense(eigen.Vector(k).ToArray())))
            .Where(pair => pair.Gap <= reach || (isWide && order <= LargestWholeOrder))
            .ToList();
        if (leading.Count <= 1)
            return null;

        var cone = new SemidefiniteCone(leading.Count);
        return new(cone, [.. cone.Entries.Select((entry, index) =>
        {
            var (left, right) = (leading[entry.Row], leading[entry.Column]);
            var product = (left.Vector.OuterProduct(right.Vector) + right.Vector.OuterProduct(left.Vector)) * (entry.Factor / 2);
            var miss = Math.Sqrt((left.Gap * left.Gap + right.Gap * right.Gap) / 2);
            return new Direction(entry.Row == entry.Column ? 1 : 0, [.. product.ToColumnMajorArray().Index()], isWide ? [(index, miss)] : []);
        })]);
    }
}
