using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Solves a block that appears only in least-squares terms and proximable structure, as independent parts.
/// </summary>
internal sealed class LeastSquaresPlan : IBlockPlan
{
    private readonly ProximableStructure _structure;
    private readonly List<IBlockPlan> _parts;

    /// <summary>The block's variables that no term holds.</summary>
    private readonly int[] _loose;

    private LeastSquaresPlan(ProximableStructure structure, List<IBlockPlan> parts, int[] loose)
    {
        _structure = structure;
        _parts = parts;
        _loose = loose;
    }

    public string Method => string.Join(", and ", _parts.Select(part => part.Method).Distinct());

    /// <summary>Null, with the reason, if the block's terms are not of a form that is solved here.</summary>
    public static IBlockPlan? TryCreate(
        Problem problem, ProximableStructure structure, ProximableBlock block, out string? obstacle)
    {
        var survey = new BlockSurvey(problem, structure, block);
        List<IBlockPlan> parts = [];
        List<EntryFitTerm> entryFits = [];
        Dictionary<(int, int, int, int, int), List<FitUse>> factors = [];
        foreach (var term in problem.Terms)
        {
            if ((term.Blocks & Blocks.Of(block.Number)) == 0)
                continue;
            if (term is EntryFitTerm entries)
            {
                entryFits.Add(entries);
            }
            else if (term is not MatrixFitTerm fit)
            {
                survey.Fail("it is in both a sum of distances and a fit");
            }
            else if (UseOf(fit, survey) is { Factor: var x } use)
            {
                var key = (x.Offset, x.Rows, x.Columns, x.RowStride, x.ColumnStride);
                factors.TryAdd(key, []);
                factors[key].Add(use);
            }
        }
        foreach (var uses in factors.Values)
            parts.Add(new GramPlan(survey, [.. uses]));
        if (entryFits.Count > 0 && RowPlan.TryCreate(survey, entryFits) is { } rows)
            parts.Add(rows);
        var loose = survey.Finish();
        obstacle = survey.Obstacle;
        return obstacle is null ? new LeastSquaresPlan(structure, parts, loose) : null;
    }

    public IBlockSolver CreateSolver(Workspace workspace) =>
        new Solver(this, workspace, [.. _parts.Select(part => part.CreateSolver(workspace))]);

    private static FitUse? UseOf(MatrixFitTerm term, BlockSurvey survey)
    {
        var weight = survey.Structure.TermWeights[term.Index];
        var side = survey.OwnSide(term.Factor(Side.Left).Offset, term.Factor(Side.Right).Offset);
        return side is { } own && survey.IsConvex(weight * term.Weight) ? new(term, own, weight) : null;
    }

    private sealed class Solver(LeastSquaresPlan plan, Workspace workspace, IBlockSolver[] parts) : IBlockSolver
    {
        [MethodImpl(Simd.Hot)]
        public double Visit(bool wantsValue, IMonitor monitor)
        {
            var point = workspace.Values;
            var value = 0.0;
            foreach (var slot in plan._loose)
                point[slot] = Coordinate.Of(plan._structure, slot).Minimize(point[slot], 0, 0);
            foreach (var part in parts)
                value += part.Visit(wantsValue, monitor);
            return value;
        }
    }
}
