namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>What ties a group's variables x together, with coefficients a, centres c and a limit b.</summary>
internal enum GroupKind
{
    /// <summary>Σ aⱼxⱼ = b, as in a simplex.</summary>
    Sum,

    /// <summary>Σ aⱼxⱼ ≤ b.</summary>
    CappedSum,

    /// <summary>Σ aⱼ(xⱼ − cⱼ)² ≤ b, with a and b positive.</summary>
    Ball,

    /// <summary>Σ aⱼ|xⱼ| ≤ b, with a and b positive.</summary>
    AbsBall,

    /// <summary>No set, but the term b √(Σ aⱼxⱼ²) of the objective, with a and b positive.</summary>
    Norm,
}

/// <summary>Variables of one block that share a set or a norm. No variable is in two groups.</summary>
/// <param name="Kind">How they are tied.</param>
/// <param name="Indices">Their places in a point, ascending.</param>
/// <param name="Coefficients">a.</param>
/// <param name="Limit">b.</param>
internal sealed record ProximableGroup(GroupKind Kind, int[] Indices, double[] Coefficients, double Limit)
{
    /// <summary>c; null for zeros.</summary>
    public double[]? Centres { get; init; }

    /// <summary>The row that a set comes from; −1 for a norm.</summary>
    public int Row { get; init; } = -1;

    /// <summary>The row's multiplier for each unit of the set's.</summary>
    public double RowScale { get; init; } = 1;

    /// <summary>The Euclidean norm that it was written with, or −1.</summary>
    public int AtomCall { get; init; } = -1;

    /// <summary>√(Σ aⱼxⱼ²).</summary>
    public double NormAt(double[] point)
    {
        var squares = 0.0;
        for (var k = 0; k < Indices.Length; k++)
            squares += Coefficients[k] * point[Indices[k]] * point[Indices[k]];
        return Math.Sqrt(squares);
    }
}
