using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Finds a problem's proximable structure from its generated partials, so the wording of the model does not matter.
/// </summary>
internal static class ProximableAnalysis
{
    /// <summary>
    /// An evaluation at the origin with every term, and every atom that can move, worth 0. It may hold NaNs, but not
    /// where the structure is proximable.
    /// </summary>
    public static Evaluator Origin(Problem problem)
    {
        var held = new HeldParts();
        var origin = new Evaluator(problem) { AtomRule = held };
        origin.Workspace.SkipsTerms = true;
        origin.Point.Clear();
        origin.Evaluate();
        held.Find(origin);
        return origin;
    }

    /// <param name="origin">From <see cref="Origin"/>, not yet used.</param>
    /// <param name="enforcesRows">Whether rows may become bounds and sets.</param>
    /// <param name="hasObjective">Whether the objective counts.</param>
    public static ProximableStructure Find(Evaluator origin, bool enforcesRows, bool hasObjective)
    {
        var problem = origin.Problem;
        var held = (HeldParts)origin.AtomRule;
        var structure = new ProximableStructure(problem);
        var groups = new GroupRegister(problem, structure);
        var objective = hasObjective ? new ObjectiveReader(origin, structure) : null;
        objective?.ReadSeparableTerms();
        if (!hasObjective)
            structure.AtomRoles.AsSpan(0, problem.Binder.ObjectiveEnd.AtomCalls).Fill(AtomRole.Unused);
        if (enforcesRows)
            new RowReader(origin, structure).Read(groups);
        else
            structure.PenalisedRows.AddRange(Enumerable.Range(0, problem.Rows.Length)
                .Where(row => problem.Rows[row] is { IsDomain: false, Kind: not RowKind.Vacuous }));
        structure.PenalisedRows.RemoveAll(held.IsMet);
        objective?.ReadNorms(groups);
        for (var k = 0; k < problem.AtomCalls.Length; k++)
        {
            if (held.IsConstant(problem.AtomCalls[k].Result))
                structure.AtomRoles[k] = AtomRole.Constant;
        }

        structure.Blocks = [.. Enumerable.Range(1, problem.BlockCount)
            .Where(block => problem.Block(block).Count > 0)
            .Select(block =>
            new ProximableBlock(
                block,
                problem.Block(block),
                groups.In(block),
                IteratedPart(problem, structure, block) ?? objective?.ObstacleIn(block)))];
        return structure;
    }

    private static string? IteratedPart(Problem problem, ProximableStructure structure, int block)
    {
        if (structure.PenalisedRows.Count > 0)
            return $"{problem.ConstraintAt(structure.PenalisedRows[0]).Name} is not a set that can be projected onto";
        for (var k = structure.AtomRoles.AsSpan().IndexOf(AtomRole.Enveloped);
            k >= 0 && k < problem.AtomCalls.Length;
            k++)
        {
            if (structure.AtomRoles[k] == AtomRole.Enveloped && (problem.AtomCalls[k].Blocks & Blocks.Of(block)) != 0)
                return $"{problem.ObjectiveName} has a nonsmooth atom "
                    + $"({problem.AtomCalls[k].Atom.GetType().Name[..^"Atom".Length]}) that is not proximable";
        }
        return null;
    }
}
