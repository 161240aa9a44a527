using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods.BlockDescent;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// Visits a shared block that is one factor of plain least squares. Its Gram matrix and its product with the data are
/// sums over the shards, so one exchange gives every shard what a single machine would have.
/// </summary>
internal sealed class SharedGram
{
    /// <summary>As many as <see cref="GramSolver"/> gives a factor that is small beside the data.</summary>
    private const int Passes = 10;

    private readonly Team _team;
    private readonly Workspace _workspace;
    private readonly List<FactorUse> _uses;
    private readonly View _factor;
    private readonly IGramMethod _method;
    private readonly double[] _sums;

    private SharedGram(Team team, Workspace workspace, List<FactorUse> uses, View factor, IGramMethod method)
    {
        _team = team;
        _workspace = workspace;
        _uses = uses;
        _factor = factor;
        _method = method;
        _sums = new double[(factor.Columns + factor.Rows) * factor.Columns];
    }

    /// <summary>Null unless the block has that form on every shard.</summary>
    /// <param name="whole">The problem.</param>
    /// <param name="structure">That of the whole.</param>
    /// <param name="block">One of its blocks, all of which is shared.</param>
    /// <param name="uses">What the block holds of this shard's terms; empty if it is in anything else.</param>
    /// <param name="workspace">Where the point lies.</param>
    public static SharedGram? TryCreate(
        Whole whole, ProximableStructure structure, ProximableBlock block, List<FactorUse> uses, Workspace workspace)
    {
        var factor = uses.Count > 0 && GramPlan.Serves(uses) ? uses[0].Term.Form[uses[0].Index].Matrix!.Value : default;
        if (!whole.Team.All(factor.Count == block.Range.Count))
            return null;
        double[] places = [.. Enumerable.Range(0, factor.Count).Select(k => whole.Shared.PlaceOf(factor.Flat(k)))];
        return WholeStructure.AreAlike(whole.Team, [factor.Rows, .. places])
            ? new(whole.Team, workspace, uses, factor, MethodFor(structure, block, factor))
            : null;
    }

    public void Visit()
    {
        var rows = _factor.Rows;
        var rank = _factor.Columns;
        var gram = new StridedMatrix(_sums, 0, rank, rank, 1, rank);
        var cross = new StridedMatrix(_sums, gram.Count, rows, rank, 1, rows);
        Array.Clear(_sums);
        foreach (var use in _uses)
        {
            var products = FitProducts.Of(use.Term, _workspace);
            var weight = use.Weight * use.Term.Fit!.Value.Weight;
            Entrywise.AddScaled(gram, weight, products.Gram(use.Index));
            Entrywise.AddScaled(cross, weight, products.Cross(use.Index));
        }
        _team.Reduce(_sums);
        _method.Improve(_factor.In(_workspace.Values), gram, cross, Passes, _workspace.Threads);
    }

    private static IGramMethod MethodFor(ProximableStructure structure, ProximableBlock block, View factor)
    {
        var groups = new FactorGroups(factor, block.Groups);
        if (groups.ByComponent is null)
        {
            return SimplexRows.Fits(structure, groups)
                ? new SimplexRows(structure, groups)
                : new ProximalPasses(structure, groups);
        }
        Coordinate[] rules =
            [.. Enumerable.Range(0, factor.Columns).Select(k => Coordinate.Of(structure, factor[0, k]))];
        var areEven = block.Groups.Length == 0 && Enumerable.Range(0, factor.Count)
            .All(entry => Coordinate.Of(structure, factor.Flat(entry)) == rules[entry / factor.Rows]);
        return !areEven ? new ComponentPasses(structure, groups)
            : Array.TrueForAll(rules, rule => rule.HasClosedForm) ? new NormalEquations(rules)
            : new CoordinatePasses(rules);
    }
}
