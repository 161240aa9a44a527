using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods.BlockDescent;

namespace Biconvex.Dsl.Methods.Piecewise;

/// <summary>Variables of one block that share no atom with its others, and those atoms' calls.</summary>
internal sealed record PiecewiseGroup(int[] Variables, int[] Calls);

/// <summary>
/// A model that is piecewise linear in each block, but for squares of single variables, and whose blocks fall apart
/// into small rows. Absolute, hinge and quantile losses are so. It is found from the derivatives, so the wording does
/// not matter. Starts and threads share it.
/// </summary>
internal sealed class PiecewisePlan
{
    /// <summary>A row takes about as many steps as it has unknowns, and each costs that many for every atom.</summary>
    private const int MaxUnknowns = 64;

    private readonly Problem _problem;

    private PiecewisePlan(Evaluator evaluator, ProximableStructure structure)
    {
        _problem = evaluator.Problem;
        Structure = structure;
        var graph = StepGraph.Record(evaluator, Parts.Objective, long.MaxValue);
        PartialCounts = (graph.Firsts.Length, graph.Seconds.Length);
        int[] arguments = [.. _problem.AtomArguments[.._problem.ObjectiveArgumentCount]];
        Gradients = GradientPlan.Create(
            graph, _problem.Binder.SlotCount, Sparsity.Inputs(evaluator), arguments, long.MaxValue)!;
        Places = new int[_problem.VariableCount];
    }

    public ProximableStructure Structure { get; }

    /// <summary>Those of the atoms' arguments.</summary>
    public GradientPlan Gradients { get; }

    public (int Firsts, int Seconds) PartialCounts { get; }

    /// <summary>Each variable's place in its row.</summary>
    public int[] Places { get; }

    /// <summary>The rows of each block that has variables.</summary>
    public Dictionary<int, PiecewiseGroup[]> Rows { get; } = [];

    /// <summary>What can be told without the derivatives: that there are only bounds and atoms of two pieces.</summary>
    public static bool MayFit(Problem problem, ProximableStructure structure)
    {
        foreach (var call in problem.AtomCalls[..problem.Binder.ObjectiveEnd.AtomCalls])
        {
            if (call is not ({ Atom: ScalarAtom } or { Atom: MaxAtom, Arguments.Count: 2 }))
                return false;
        }
        return structure is { HasEnvelopes: true, PenalisedRows.Count: 0 }
            && problem is { Terms.Count: 0, DomainConstraints.Length: 0 }
            && Array.TrueForAll(structure.Blocks, block => block.Groups.Length == 0);
    }

    /// <summary>For a problem that <see cref="MayFit"/>; null if it does not fit after all.</summary>
    public static PiecewisePlan? TryCreate(Problem problem, ProximableStructure structure)
    {
        var origin = ProximableAnalysis.Origin(problem);
        if (!Array.TrueForAll(structure.Blocks, block => HasDegrees(origin, block.Number)))
            return null;
        var plan = new PiecewisePlan(origin, structure);
        return Array.TrueForAll(structure.Blocks, plan.TrySplit) ? plan : null;
    }

    /// <summary>Whether the atoms' arguments are affine in a block, and the rest is a separable quadratic.</summary>
    private static bool HasDegrees(Evaluator origin, int block)
    {
        var degrees = origin.Degrees(block, Parts.Objective);
        foreach (var slot in origin.Problem.AtomArguments[..origin.Problem.ObjectiveArgumentCount])
        {
            if (degrees[slot] > 1)
                return false;
        }
        return SourceTracer.OfBlock(origin, block).IsSeparableQuadratic;
    }

    /// <summary>Joins the variables that meet in an atom. Fails if a row grows too long, or atoms are nested.</summary>
    [MethodImpl(Simd.Hot)]
    private bool TrySplit(ProximableBlock block)
    {
        var calls = _problem.AtomCalls[.._problem.Binder.ObjectiveEnd.AtomCalls];
        int[] leaders = [.. Enumerable.Range(0, block.Range.End)];
        List<(int Call, int Variable)> cells = [];
        for (var k = 0; k < calls.Length; k++)
        {
            var first = -1;
            foreach (var slot in _problem.AtomArguments.Slice(calls[k].Arguments.Start, calls[k].Arguments.Count))
            {
                var entries = Gradients.Of(slot);
                foreach (var input in Gradients.Columns.Slice(entries.Start, entries.Count))
                {
                    if (input >= Places.Length && (calls[input - Places.Length].Blocks & block.Mask) != 0)
                        return false;
                    if (input < block.Range.Start || input >= block.Range.End)
                        continue;
                    first = first < 0 ? input : first;
                    leaders[LeaderOf(leaders, input)] = LeaderOf(leaders, first);
                }
                Deadline.PollItems(entries.Count);
            }
            if (first >= 0)
                cells.Add((k, first));
        }

        var callsOf = cells.ToLookup(cell => LeaderOf(leaders, cell.Variable), cell => cell.Call);
        var rows = Rows[block.Number] =
        [
            .. Enumerable.Range(block.Range.Start, block.Range.Count)
                .GroupBy(variable => LeaderOf(leaders, variable))
                .Select(row => new PiecewiseGroup([.. row], [.. callsOf[row.Key]])),
        ];
        foreach (var (place, variable) in rows.SelectMany(row => row.Variables.Index()))
            Places[variable] = place;
        return Array.TrueForAll(rows, row => row.Variables.Length <= MaxUnknowns);
    }

    [MethodImpl(Simd.Inline)]
    private static int LeaderOf(int[] leaders, int variable)
    {
        while (leaders[variable] != variable)
            variable = leaders[variable] = leaders[leaders[variable]];
        return variable;
    }
}
