namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// A block of nonnegative variables, each of which is in one sum of each of two kinds: the shares of a balanced
/// clustering, or a transport plan. The sums of one kind, the sources, are fixed; the others, the sinks, have limits.
/// </summary>
internal sealed class TransportPolytope
{
    private TransportPolytope(Total[] sources, Total[] sinks, int[] slots)
    {
        Sources = sources;
        Sinks = sinks;
        Slots = slots;
    }

    public Total[] Sources { get; }

    public Total[] Sinks { get; }

    /// <summary>The variable from each source to each sink, source by source.</summary>
    public int[] Slots { get; }

    /// <summary>Null unless the block's sums and all the rows that are not proximable make such a polytope.</summary>
    public static TransportPolytope? TryFind(ProximableStructure structure, ProximableBlock block)
    {
        ProximableGroup[] sums = [.. block.Groups, .. structure.OverlappingSums];
        var range = block.Range;
        if (structure.HasEnvelopes
            || structure.OverlappingSums.Count == 0
            || structure.OverlappingSums.Count != structure.PenalisedRows.Count
            || !Array.TrueForAll(sums, sum => sum.Kind is GroupKind.Sum or GroupKind.CappedSum
                && sum.Indices[0] >= range.Start
                && sum.Indices[^1] < range.End
                && !sum.Coefficients.AsSpan().ContainsAnyExcept(sum.Coefficients[0])))
            return null;

        // Sums of one kind share no variable, so those that meet the first are of the other.
        var totals = sums.GroupBy(sum => (sum.Indices[0], sum.Indices[^1], sum.Indices.Length))
            .Select(same => new Total([.. same]))
            .ToList();
        HashSet<int> first = [.. totals[0].Indices];
        var isCrossing = totals.ToLookup(total => total != totals[0] && total.Indices.Any(first.Contains));
        Total[][] kinds = [[.. isCrossing[false]], [.. isCrossing[true]]];
        var sources =
            kinds.Where(kind => Array.TrueForAll(kind, total => total.Least == total.Most)).MaxBy(kind => kind.Length);
        var sinks = sources == kinds[0] ? kinds[1] : kinds[0];
        return sources is not null
            && (long)sources.Length * sinks.Length == range.Count
            && totals.TrueForAll(total => total.IsOneSet)
            && Arrange(structure, sources, sinks) is { } slots
            ? new(sources, sinks, slots)
            : null;
    }

    private static int[]? Arrange(ProximableStructure structure, Total[] sources, Total[] sinks)
    {
        Dictionary<int, int> sinkOf = [];
        foreach (var (k, sink) in sinks.Index())
        {
            if (!Array.TrueForAll(sink.Indices, slot => sinkOf.TryAdd(slot, k)))
                return null;
        }
        var slots = new int[sources.Length * sinks.Length];
        slots.AsSpan().Fill(-1);
        foreach (var (i, source) in sources.Index())
        {
            foreach (var slot in source.Indices)
            {
                if (!sinkOf.Remove(slot, out var k) || structure.Lower[slot] != 0 || structure.Upper[slot] < source.Most
                    || (structure.L1Weights?[slot] ?? 0) != 0)
                    return null;
                slots[i * sinks.Length + k] = slot;
            }
        }
        return sinkOf.Count == 0 && !slots.Contains(-1) ? slots : null;
    }

    /// <summary>A sum of variables, and the rows that limit it.</summary>
    internal sealed class Total(ProximableGroup[] rows)
    {
        public ProximableGroup[] Rows => rows;

        public int[] Indices => rows[0].Indices;

        public bool IsOneSet => Array.TrueForAll(rows, row => row.Indices.SequenceEqual(Indices)) && Least <= Most;

        public double Least { get; } =
            rows.Where(row => row.Kind == GroupKind.Sum || row.Coefficients[0] < 0).Select(Limit).Append(0).Max();

        public double Most { get; } = rows.Where(row => row.Kind == GroupKind.Sum || row.Coefficients[0] > 0)
            .Select(Limit)
            .Append(double.PositiveInfinity)
            .Min();

        /// <summary>Gives the price of one more unit to the row that sets the limit which it presses on.</summary>
        public void WriteMultipliers(double price, double[] multipliers)
        {
            var pressed = Array.Find(rows, row => Limit(row) == (price > 0 ? Most : Least)
                && (row.Kind == GroupKind.Sum || price * row.Coefficients[0] > 0));
            foreach (var row in rows)
                multipliers[row.Row] = ReferenceEquals(row, pressed) ? price / row.Coefficients[0] : 0;
        }

        private static double Limit(ProximableGroup row) => row.Limit / row.Coefficients[0];
    }
}
