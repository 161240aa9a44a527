using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Minimises over one component at a time. The terms are separable within a component, so its sets and norms are met
/// exactly.
/// </summary>
internal sealed class ComponentPasses(ProximableStructure structure, FactorGroups groups) : IGramMethod
{
    /// <summary>These passes are not vectorised, so fewer repay their cost.</summary>
    private const int MaxPasses = 2;

    private readonly SeparableStep _step = new(structure, groups);
    private readonly double[] _curvatures = new double[groups.Factor.Columns];
    private readonly double[] _descent = new double[groups.Factor.Rows];

    [MethodImpl(Simd.Hot)]
    public void Improve(in StridedMatrix x, in StridedMatrix gram, in StridedMatrix cross, int passes, int threads)
    {
        // Only one component's descent is needed at a time, so every column of this is the same memory.
        var descents = new StridedMatrix(_descent, 0, x.Rows, x.Columns, 1, 0);
        var flat = GramPlan.Flat(gram);
        for (var pass = 0; pass < Math.Min(passes, MaxPasses); pass++)
        {
            for (var k = 0; k < x.Columns; k++)
            {
                _curvatures[k] = gram[k, k] > 0 ? gram[k, k] : flat;
                Entrywise.Copy(cross.ColumnRange(k, 1), descents.ColumnRange(k, 1));
                DenseProduct.Add(descents.ColumnRange(k, 1), -1, x, gram.ColumnRange(k, 1), threads);
                _step.MoveUntied(k, x, x, descents, _curvatures[k]);
                for (var g = 0; g < groups.ByComponent![k]?.Count; g++)
                    _step.Move(groups.ByComponent[k]![g], x, x, descents, _curvatures);
            }
        }
    }
}
