using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Finds a problem's proximable structure from its generated partials, so the wording of the model does not matter.
/// </summary>
internal static class ProximableAnalysis
{
    /// <summary>
    /// An evaluation at the origin with every atom and term worth 0. It may hold NaNs, but not where the structure is
    /// proximable.
    /// </summary>
    public static Evaluator Origin(Problem problem)
    {
        var origin = new Evaluator(problem) { AtomRule = new Zeros() };
        origin.Workspace.SkipsTerms = true;
        origin.Point.Clear();
        origin.Evaluate();
        return origin;
    }

    /// <param name="origin">From <see cref="Origin"/>, not yet used.</param>
    /// <param name="enforcesRows">Whether rows may become bounds and sets.</param>
    /// <param name="hasObjective">Whether the objective counts.</param>
    public static ProximableStructure Find(Evaluator origin, bool enforcesRows, bool hasObjective)
    {
        var problem = origin.Problem;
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
        objective?.ReadNorms(groups);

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

    private sealed class Zeros : AtomRule
    {
        /// <summary>The slots of a new workspace are zeros already.</summary>
        public override void EvaluateAll(Workspace workspace, Extent calls)
        {
        }
    }
}
