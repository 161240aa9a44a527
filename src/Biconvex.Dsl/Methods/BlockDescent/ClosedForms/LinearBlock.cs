using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Minimises over a block in which the objective is linear, and whose sets are boxes and simplices, by going to the
/// best vertex.
/// </summary>
internal sealed class LinearBlock(MeritFunction merit, Scope scope)
{
    private readonly bool[] _isGrouped = Grouped(merit.Problem.VariableCount, scope.Groups);

    /// <summary>Whether a linear function has a least value over the block's sets that this class can find.</summary>
    public static bool Fits(ProximableStructure structure, ProximableBlock block)
    {
        if (!block.Groups.All(group =>
            group.Kind is GroupKind.Sum or GroupKind.CappedSum && Array.TrueForAll(group.Coefficients, a => a > 0)))
            return false;
        var isGrouped = Grouped(structure.Lower.Length, block.Groups);
        return Enumerable.Range(block.Range.Start, block.Range.Count).All(j =>
            double.IsFinite(structure.Lower[j])
            && (isGrouped[j] || double.IsFinite(structure.Upper[j]))
            && (structure.L1Weights?[j] ?? 0) == 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Visit()
    {
        merit.Differentiate(scope);
        var point = merit.Point;
        var gradient = merit.Gradient;
        var structure = merit.Structure;
        for (var j = scope.Range.Start; j < scope.Range.End; j++)
        {
            if (_isGrouped[j] || gradient[j] > 0)
                point[j] = structure.Lower[j];
            else if (gradient[j] < 0)
                point[j] = structure.Upper[j];
        }
        foreach (var group in scope.Groups)
            Fill(group, point, gradient, structure.Upper);
        merit.Touch(scope.Mask);
    }

    /// <summary>
    /// The group that costs most, such as the point furthest from its centre; null if none costs anything.
    /// </summary>
    public ProximableGroup? CostliestGroup()
    {
        merit.Differentiate(scope);
        var costliest = default(ProximableGroup);
        var most = 0.0;
        foreach (var group in scope.Groups)
        {
            var cost = 0.0;
            foreach (var j in group.Indices)
                cost += merit.Gradient[j] * merit.Point[j];
            if (cost > most)
            {
                costliest = group;
                most = cost;
            }
        }
        return costliest;
    }

    private static bool[] Grouped(int length, ProximableGroup[] groups)
    {
        var isGrouped = new bool[length];
        foreach (var group in groups)
        {
            foreach (var j in group.Indices)
                isGrouped[j] = true;
        }
        return isGrouped;
    }

    /// <summary>Raises the variables from their lower bounds, the cheapest first, until the sum is reached.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Fill(ProximableGroup group, double[] point, double[] gradient, double[] upper)
    {
        var (kind, indices, coefficients, left) = group;
        for (var k = 0; k < indices.Length; k++)
            left -= coefficients[k] * point[indices[k]];
        while (left > 0)
        {
            var best = -1;
            var least = kind == GroupKind.Sum ? double.PositiveInfinity : 0;
            for (var k = 0; k < indices.Length; k++)
            {
                if (gradient[indices[k]] < least * coefficients[k] && point[indices[k]] < upper[indices[k]])
                {
                    best = k;
                    least = gradient[indices[k]] / coefficients[k];
                }
            }
            if (best < 0)
                return;
            var j = indices[best];
            var a = coefficients[best];
            (point[j], left) = (Math.Min(point[j] + left / a, upper[j]), left - a * (upper[j] - point[j]));
        }
    }
}
