using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>How a sweep minimises over a block.</summary>
internal enum BlockMethod
{
    QuasiNewton,
    Linear,
    Transport,
    Separable,
    Terms,
}

/// <summary>The method of one block.</summary>
/// <param name="Block">The block.</param>
/// <param name="Method">Its method.</param>
/// <param name="Terms">The plan for <see cref="BlockMethod.Terms"/>.</param>
/// <param name="Obstacle">What kept it from a faster method than <see cref="BlockMethod.QuasiNewton"/>.</param>
internal sealed record BlockChoice(
    ProximableBlock Block, BlockMethod Method, IBlockPlan? Terms = null, string? Obstacle = null)
{
    public override string ToString() => Method switch
    {
        BlockMethod.Linear => "linear, so the best vertex in closed form",
        BlockMethod.Transport => "linear over a transport polytope, by shortest paths",
        BlockMethod.Separable => "a separable quadratic, in closed form",
        BlockMethod.Terms => Terms!.Method,
        _ => $"proximal L-BFGS, because {Obstacle}",
    };
}

/// <summary>What sweeps need to know of a problem's structure. Starts and threads share it.</summary>
internal sealed class SweepPlan
{
    private readonly Problem _problem;
    private readonly SweepPlan?[] _variants = new SweepPlan?[4];
    private Evaluator? _spare;

    private SweepPlan(Problem problem, bool enforcesRows, bool hasObjective)
    {
        var origin = ProximableAnalysis.Origin(problem);
        _problem = problem;
        Structure = ProximableAnalysis.Find(origin, enforcesRows, hasObjective);

        // A model of one block is a linear program, which Newton's method solves with a firmer check.
        var transport = hasObjective && !problem.HasOneBlock
            ? Structure.Blocks.Select(block => (block, Polytope: TransportPolytope.TryFind(Structure, block)))
                .FirstOrDefault(found => found.Polytope is not null && IsLinear(origin, found.block))
            : default;
        Transport = transport.Polytope;
        Choices = Array.ConvertAll(
            Structure.Blocks, block => !hasObjective ? new(block, BlockMethod.QuasiNewton)
                : block == transport.block ? new(block, BlockMethod.Transport)
                : PlanBlock(origin, block));
        origin.Workspace.SkipsTerms = false;
        _spare = enforcesRows && hasObjective ? origin : null;
    }

    public ProximableStructure Structure { get; }

    /// <summary>One for each block that has variables.</summary>
    public BlockChoice[] Choices { get; }

    /// <summary>The set of a linear block, which accounts for every row that is not proximable; else null.</summary>
    public TransportPolytope? Transport { get; }

    /// <summary>Whether sweeps keep every row and atom exactly, so that no multiplier has to be iterated.</summary>
    public bool IsProximable => Structure.IsComplete || Transport is not null;

    /// <summary>Whether every block has a closed form or a solver for its terms.</summary>
    public bool IsSpecialised => Array.TrueForAll(Choices, choice => choice.Method != BlockMethod.QuasiNewton);

    public static SweepPlan Create(Problem problem) => new(problem, enforcesRows: true, hasObjective: true);

    /// <summary>
    /// An evaluator for one thread. The first is the one that the analysis used, as its memory is a good part of a
    /// short solve.
    /// </summary>
    public Evaluator TakeEvaluator() => Interlocked.Exchange(ref _spare, null) ?? new(_problem);

    /// <summary>The plan for subproblems that penalise every row, or that have no objective.</summary>
    public SweepPlan Variant(bool enforcesRows, bool hasObjective)
    {
        if (enforcesRows && hasObjective)
            return this;
        lock (_variants)
            return _variants[(enforcesRows ? 1 : 0) + (hasObjective ? 2 : 0)] ??=
                new(_problem, enforcesRows, hasObjective);
    }

    /// <summary>One line for each block, and one for the multiplier iteration if there is any.</summary>
    public IEnumerable<string> Describe()
    {
        foreach (var choice in Choices)
        {
            var names = _problem.Variables.Where(variable => variable.Block == choice.Block.Number)
                .Select(variable => variable.Name);
            var proximable = string.Join(", ", Structure.PartsOf(choice.Block));
            yield return $"Block {choice.Block.Number} ({string.Join(", ", names)}): "
                + $"{choice}{(proximable.Length > 0 ? $"; kept exact: {proximable}" : "")}.";
        }
        if (!IsProximable)
            yield return $"Multipliers are iterated for {Structure.PenalisedRows.Count} rows and "
                + $"{Structure.AtomRoles.Count(role => role == AtomRole.Enveloped)} calls.";
    }

    private bool IsLinear(Evaluator origin, ProximableBlock block) =>
        _problem.Terms.All(term => (term.Blocks & block.Mask) == 0
            || (term is DistanceTerm distances && (distances.CentreBlocks & block.Mask) == 0))
        && SourceTracer.OfBlock(origin, block.Number) is { IsCurved: false };

    private BlockChoice PlanBlock(Evaluator origin, ProximableBlock block)
    {
        var obstacle = block.Obstacle;
        var held = _problem.Terms.Where(term => (term.Blocks & block.Mask) != 0).ToList();

        // A sum of distances is linear in its shares and separable in its centres, which the closed forms below can
        // use.
        if (!held.TrueForAll(
            term => term is DistanceTerm distances && (distances.ShareBlocks & distances.CentreBlocks) == 0))
        {
            var terms = obstacle is null ? TermPlan.TryCreate(_problem, Structure, block, out obstacle) : null;
            return new(block, terms is null ? BlockMethod.QuasiNewton : BlockMethod.Terms, terms, obstacle);
        }
        if (!IsProximable || SourceTracer.OfBlock(origin, block.Number) is not { IsSeparableQuadratic: true } sources)
            return new(
                block,
                BlockMethod.QuasiNewton,
                Obstacle: obstacle ?? "another block has nonsmooth atoms that are not proximable");
        var isLinear = !sources.IsCurved
            && held.TrueForAll(term => (((DistanceTerm)term).CentreBlocks & block.Mask) == 0);
        return new(block, isLinear && LinearBlock.Fits(Structure, block) ? BlockMethod.Linear : BlockMethod.Separable);
    }
}
