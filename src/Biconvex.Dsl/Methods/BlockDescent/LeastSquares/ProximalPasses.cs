using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Accelerated proximal gradient steps, for sets that tie components together, such as a ball on each row.
/// However few are taken, they end no higher than they began.
/// </summary>
internal sealed class ProximalPasses(ProximableStructure structure, FactorGroups groups) : IGramMethod
{
    /// <summary>A step gains less than a coordinate pass, so more are taken.</summary>
    private const int StepsPerPass = 3;

    private readonly SeparableStep _step = new(structure, groups);
    private readonly double[] _curvatures = new double[groups.Factor.Columns];
    private double[] _from = [], _previous = [], _descent = [];

    [MethodImpl(Simd.Hot)]
    public void Improve(in StridedMatrix x, in StridedMatrix gram, in StridedMatrix cross, int passes, int threads)
    {
        Majorise(gram);
        StridedMatrix from = StridedMatrix.Like(ref _from, x);
        StridedMatrix previous = StridedMatrix.Like(ref _previous, x);
        StridedMatrix descent = StridedMatrix.Like(ref _descent, x);
        Entrywise.Copy(x, from);
        for (var step = 0; step < StepsPerPass * passes; step++)
        {
            Entrywise.Copy(x, previous);
            Entrywise.Copy(cross, descent);
            DenseProduct.Add(descent, -1, from, gram, threads);
            for (var k = 0; k < x.Columns; k++)
                _step.MoveUntied(k, x, from, descent, _curvatures[k]);
            foreach (var group in groups.All)
                _step.Move(group, x, from, descent, _curvatures);

            Entrywise.AddScaled(previous, -1, x);
            Entrywise.Copy(x, from);
            Entrywise.AddScaled(from, -step / (step + 3.0), previous);
        }
    }

    /// <summary>A diagonal that is at least G: the row sums of |G| once it is scaled to a unit diagonal.</summary>
    private void Majorise(in StridedMatrix gram)
    {
        for (var k = 0; k < gram.Rows; k++)
        {
            var sum = 0.0;
            for (var l = 0; l < gram.Rows; l++)
                sum += gram[l, l] > 0 ? Math.Abs(gram[l, k]) * Math.Sqrt(gram[k, k] / gram[l, l]) : 0;
            _curvatures[k] = sum > 0 ? sum : GramPlan.Flat(gram);
        }
    }
}
