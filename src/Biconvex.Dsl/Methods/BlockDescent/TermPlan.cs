using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Solves a block that appears only in loss terms and proximable structure, one factor after another. A factor of plain
/// least squares has one Gram matrix for all its rows; any other gets a small solve for each row.
/// </summary>
internal sealed class TermPlan : IBlockPlan
{
    private readonly ProximableStructure _structure;
    private readonly List<IBlockPlan> _parts = [];
    private readonly List<LossTerm> _pieces = [];
    private readonly List<FactorUse> _uses = [];

    /// <summary>The block's variables that no term holds.</summary>
    private int[] _loose = [];

    private TermPlan(ProximableStructure structure) => _structure = structure;

    public string Method => string.Join(", and ", _parts.Select(part => part.Method).Distinct());

    /// <summary>Null, with the reason, if the block's terms are not of a form that is solved here.</summary>
    public static IBlockPlan? TryCreate(
        Problem problem, ProximableStructure structure, ProximableBlock block, out string? obstacle)
    {
        var survey = new BlockSurvey(problem, structure, block);
        var plan = new TermPlan(structure);
        foreach (var term in problem.Terms)
        {
            if ((term.Blocks & block.Mask) == 0)
                continue;
            if (term is LossTerm loss)
                plan._pieces.AddRange(loss.Pieces);
            else
                survey.Fail("it is in both a sum of distances and a fit");
        }
        foreach (var piece in plan._pieces)
            FactorUse.Find(piece, survey, plan._uses);
        foreach (var uses in survey.Obstacle is null ? FactorUse.Grouped(plan._uses) : [])
            plan._parts.Add(GramPlan.Serves(uses) ? new GramPlan(survey, [.. uses]) : new RowPlan(survey, uses));
        plan._loose = survey.Finish();
        obstacle = survey.Obstacle;
        return obstacle is null ? plan : null;
    }

    public IBlockSolver CreateSolver(Workspace workspace) =>
        new Solver(this, workspace, _parts.ConvertAll(part => part.CreateSolver(workspace)));

    private sealed class Solver(TermPlan plan, Workspace workspace, List<IBlockSolver> parts) : IBlockSolver
    {
        /// <summary>
        /// Whether the parts' values add up to that of the block's terms. They do not if two parts move one term, or if
        /// none moves some piece of one.
        /// </summary>
        private readonly bool _areValuesWhole = plan._uses.Count == plan._pieces.Count
            && plan._pieces.TrueForAll(piece => plan._uses.Exists(use => use.Term == piece));

        public double Visit(Aim aim, IMonitor monitor)
        {
            var point = workspace.Values;
            var value = 0.0;
            foreach (var slot in plan._loose)
                point[slot] = Coordinate.Of(plan._structure, slot).Minimize(point[slot], 0, 0);
            foreach (var part in parts)
                value += part.Visit(aim == Aim.Value && !_areValuesWhole ? Aim.Descent : aim, monitor);
            return aim == Aim.Value && !_areValuesWhole
                ? plan._pieces.Sum(
                    piece => plan._structure.TermWeights[piece.Index] * piece.EvaluateOwn(workspace, Blocks.All))
                : value;
        }
    }
}
