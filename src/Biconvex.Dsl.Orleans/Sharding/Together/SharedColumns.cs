using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// Combines the shared entries of vectors that are indexed as a point is. A point or a direction has the same entries
/// there on every shard. A derivative has parts that add up, so the dot products of the two kinds add up as well.
/// </summary>
/// <param name="team">The shards.</param>
/// <param name="slots">Where each shared entry lies in this shard's point, in an order that all agree on.</param>
/// <param name="variableCount">The length of this shard's point.</param>
internal sealed class SharedColumns(Team team, int[] slots, int variableCount)
{
    private readonly int[] _places = Places(slots, variableCount);

    public Team Team => team;

    public int[] Slots => slots;

    public int Count => slots.Length;

    /// <summary>A column's place among the shared entries; −1 for any other.</summary>
    public int PlaceOf(int column) => column < _places.Length ? _places[column] : -1;

    public bool Contains(int column) => PlaceOf(column) >= 0;

    /// <summary>Whether this shard counts a column, in a sum that has each column of the whole once.</summary>
    public bool Counts(int column) => team.IsOwner || !Contains(column);

    /// <summary>The shared entries, followed by room for so many more numbers.</summary>
    public double[] Gather(ReadOnlySpan<double> vector, int spare = 0)
    {
        var entries = new double[slots.Length + spare];
        for (var k = 0; k < slots.Length; k++)
            entries[k] = vector[slots[k]];
        return entries;
    }

    public void Scatter(ReadOnlySpan<double> entries, Span<double> vector)
    {
        for (var k = 0; k < slots.Length; k++)
            vector[slots[k]] = entries[k];
    }

    public void Clear(Span<double> vector)
    {
        foreach (var slot in slots)
            vector[slot] = 0;
    }

    /// <summary>Gives every shard the sum of the parts, and of some other numbers.</summary>
    public void Sum(Span<double> vector, Span<double> others = default)
    {
        var entries = Gather(vector, others.Length);
        others.CopyTo(entries.AsSpan(Count));
        team.Reduce(entries);
        Scatter(entries, vector);
        entries.AsSpan(Count).CopyTo(others);
    }

    /// <summary>Moves all the parts to the owner.</summary>
    public void Collect(Span<double> vector)
    {
        Sum(vector);
        if (!team.IsOwner)
            Clear(vector);
    }

    /// <summary>Gives every shard the entries of one, by default the owner.</summary>
    public void Broadcast(Span<double> vector, int from = 0)
    {
        if (team.Index != from)
            Clear(vector);
        Sum(vector);
    }

    public void Max(Span<double> vector) => Extreme(vector, 1);

    public void Min(Span<double> vector) => Extreme(vector, -1);

    /// <summary>Gives each shared entry the bounds of all shards.</summary>
    public void Narrow(Treatment bounds)
    {
        Max(bounds.Lower);
        Min(bounds.Upper);
    }

    private static int[] Places(int[] slots, int variableCount)
    {
        var places = new int[variableCount];
        Array.Fill(places, -1);
        for (var k = 0; k < slots.Length; k++)
            places[slots[k]] = k;
        return places;
    }

    private void Extreme(Span<double> vector, int sign)
    {
        var entries = Array.ConvertAll(Gather(vector), entry => sign * entry);
        team.Reduce([], entries);
        Scatter(Array.ConvertAll(entries, entry => sign * entry), vector);
    }
}
