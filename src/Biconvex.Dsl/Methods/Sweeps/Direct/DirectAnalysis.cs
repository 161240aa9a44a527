using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.Sweeps;

/// <summary>Finds a problem's direct structure from its generated partials, so the wording of the model does not matter.</summary>
internal static class DirectAnalysis
{
    /// <summary>An evaluation at the origin with every kink and term worth 0. It may hold NaNs, but not where the structure is direct.</summary>
    public static Evaluator Origin(Problem problem)
    {
        var origin = new Evaluator(problem) { KinkRule = new Zeros() };
        origin.Workspace.SkipsTerms = true;
        origin.Point.Clear();
        origin.Evaluate();
        return origin;
    }

    /// <param name="origin">From <see cref="Origin"/>, not yet used.</param>
    /// <param name="enforcesRows">Whether rows may become bounds and sets.</param>
    /// <param name="hasObjective">Whether the objective counts.</param>
    public static DirectStructure Find(Evaluator origin, bool enforcesRows, bool hasObjective)
    {
        var problem = origin.Problem;
        var structure = new DirectStructure(problem);
        var groups = new GroupRegister(problem, structure);
        var objective = hasObjective ? new ObjectiveReader(origin, structure) : null;
        objective?.ReadSeparableTerms();
        if (!hasObjective)
            structure.KinkRoles.AsSpan(0, problem.Binder.ObjectiveEnd.Kinks).Fill(KinkRole.Unused);
        if (enforcesRows)
            new RowReader(origin, structure).Read(groups);
        else
            structure.PenalisedRows.AddRange(Enumerable.Range(0, problem.Rows.Length).Where(row => problem.Rows[row] is { IsDomain: false, Kind: not RowKind.Vacuous }));
        objective?.ReadNorms(groups);

        structure.Blocks = [.. Enumerable.Range(1, problem.BlockCount).Where(block => problem.Block(block).Count > 0).Select(block =>
            new DirectBlock(block, problem.Block(block), groups.In(block), IteratedPart(problem, structure, block) ?? objective?.ObstacleIn(block)))];
        return structure;
    }

    private static string? IteratedPart(Problem problem, DirectStructure structure, int block)
    {
        if (structure.PenalisedRows.Count > 0)
            return $"{problem.ConstraintAt(structure.PenalisedRows[0]).Name} is not a set that can be projected onto";
        for (var k = structure.KinkRoles.AsSpan().IndexOf(KinkRole.Enveloped); k >= 0 && k < problem.Kinks.Length; k++)
        {
            if (structure.KinkRoles[k] == KinkRole.Enveloped && (problem.Kinks[k].Blocks & Blocks.Of(block)) != 0)
                return $"{problem.ObjectiveName} has a kink ({problem.Kinks[k].Kind}) that variables cannot be shrunk onto";
        }
        return null;
    }

    private sealed class Zeros : KinkRule
    {
        /// <summary>The slots of a new workspace are zeros already.</summary>
        public override void EvaluateAll(Workspace workspace, Extent kinks)
        {
        }
    }
}
