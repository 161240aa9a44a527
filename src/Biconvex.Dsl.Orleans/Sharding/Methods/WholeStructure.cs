using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Biconvex.Dsl.Methods.BlockDescent;

namespace Biconvex.Dsl.Sharding;

/// <summary>Finds the proximable structure of the whole, on the variables that one shard holds.</summary>
internal static class WholeStructure
{
    /// <summary>
    /// The shard's own structure, with the weights on the shared variables summed over all shards. Null unless sweeps
    /// can keep every row and atom exactly: no set ties a shared variable to another kind, and all have the same sets.
    /// </summary>
    public static ProximableStructure? TryFind(Whole whole)
    {
        var own = whole.Methods.Sweeps.Structure;
        var shared = whole.Shared;
        var team = whole.Team;
        var isApart = own.Blocks.SelectMany(block => block.Groups)
            .All(group => group.Indices.All(j => shared.Contains(j) == shared.Contains(group.Indices[0])));
        var isCentred = own.L1Centres is null || !shared.Gather(own.L1Centres).ContainsAnyExcept(0.0);
        if (!team.All(own.IsComplete && isApart && isCentred) || !AreSetsAlike(own, shared))
            return null;
        var norms = SharedGroups(own, shared).Where(group => group.Kind == GroupKind.Norm).ToList();
        if (team.All((own.Ridge ?? own.Linear ?? own.L1Weights) is null && norms.Count == 0))
            return own;

        var summed = ProximableAnalysis.Find(
            ProximableAnalysis.Origin(whole.Problem), enforcesRows: true, hasObjective: true);
        (summed.Ridge, summed.Linear, summed.L1Weights) =
            (Sum(summed.Ridge), Sum(summed.Linear), Sum(summed.L1Weights));
        double[] limits = [.. norms.Select(norm => norm.Limit)];
        team.Reduce(limits);
        var limitAt = norms.Index().ToDictionary(norm => norm.Item.Indices[0], norm => limits[norm.Index]);
        summed.Blocks = Array.ConvertAll(summed.Blocks, block => new ProximableBlock(
            block.Number,
            block.Range,
            Array.ConvertAll(
                block.Groups, group => group with { Limit = limitAt.GetValueOrDefault(group.Indices[0], group.Limit) }),
            block.Obstacle));
        return summed;

        double[]? Sum(double[]? weights)
        {
            if (!team.Any(weights is not null))
                return null;
            shared.Sum(weights ??= new double[whole.Problem.VariableCount]);
            return weights;
        }
    }

    /// <summary>The rows that hold shared variables. Every shard has a copy of each.</summary>
    public static IEnumerable<int> SharedRows(ProximableStructure structure, SharedColumns shared) =>
        SharedGroups(structure, shared).Select(group => group.Row)
            .Concat(structure.RowBounds.Where(bound => shared.Contains(bound.Variable)).Select(bound => bound.Row))
            .Where(row => row >= 0)
            .Distinct();

    /// <summary>Whether all shards have the same numbers, to judge by a hash.</summary>
    public static bool AreAlike(Team team, ReadOnlySpan<double> numbers)
    {
        const int ExactBits = 52;
        double hash = BitConverter.ToUInt64(SHA256.HashData(MemoryMarshal.AsBytes(numbers))) >> (64 - ExactBits);
        Span<double> extremes = [hash, -hash];
        team.Reduce([], extremes);
        return extremes[0] == -extremes[1];
    }

    private static IEnumerable<ProximableGroup> SharedGroups(ProximableStructure structure, SharedColumns shared) =>
        structure.Blocks.SelectMany(block => block.Groups).Where(group => shared.Contains(group.Indices[0]));

    private static bool AreSetsAlike(ProximableStructure own, SharedColumns shared)
    {
        List<double> sets = [.. own.Blocks.Select(block => (double)block.Number)];
        sets.AddRange([.. shared.Gather(own.Lower), .. shared.Gather(own.Upper)]);
        foreach (var group in SharedGroups(own, shared))
        {
            sets.AddRange([(int)group.Kind, group.Kind == GroupKind.Norm ? 0 : group.Limit]);
            sets.AddRange([.. group.Indices.Select(shared.PlaceOf), .. group.Coefficients, .. group.Centres ?? []]);
        }
        return AreAlike(shared.Team, CollectionsMarshal.AsSpan(sets));
    }
}
