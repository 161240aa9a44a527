using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>How sweeps deal with an atom.</summary>
internal enum AtomRole : byte
{
    /// <summary>It is replaced by a Moreau envelope, whose centre is iterated.</summary>
    Enveloped,

    /// <summary>It is a term of the objective that variables are shrunk by.</summary>
    Shrunk,

    /// <summary>It is part of a row that is projected onto, or of an objective that does not count.</summary>
    Unused,

    /// <summary>It reads only held variables, and keeps its true value.</summary>
    Constant,
}

/// <summary>A bound on a variable that comes from a row.</summary>
/// <param name="Variable">Its place in a point.</param>
/// <param name="Value">The bound.</param>
/// <param name="Row">The row.</param>
/// <param name="Derivative">
/// The row's derivative in the variable at the bound: positive for an upper bound of an inequality.
/// </param>
/// <param name="Argument">The argument of the maximum that the row bounds, or −1.</param>
/// <param name="ArgumentSign">The sign of that argument's derivative at the bound.</param>
internal readonly record struct RowBound(
    int Variable, double Value, int Row, double Derivative, int Argument = -1, int ArgumentSign = 1);

/// <summary>
/// The parts of a problem that can be projected or shrunk onto exactly. In a block with no obstacle, the objective as
/// minimised is Σ TermWeights[t] × term t + Σ (Ridge[j] xⱼ² + Linear[j] xⱼ + L1Weights[j] |xⱼ|) + the groups' norms +
/// what the block does not change, and the constraints are the bounds and the groups' sets. The arrays are indexed as a
/// point is, and are null where all would be zero.
/// </summary>
internal sealed class ProximableStructure(Problem problem)
{
    /// <summary>The domain, narrowed by rows on one variable and by ℓ∞ balls.</summary>
    public double[] Lower { get; set; } = problem.Lower;

    /// <inheritdoc cref="Lower"/>
    public double[] Upper { get; set; } = problem.Upper;

    public double[]? L1Weights { get; set; }

    /// <summary>What each variable is shrunk towards. It is 0 throughout a block with no obstacle.</summary>
    public double[]? L1Centres { get; set; }

    public double[]? Ridge { get; set; }

    public double[]? Linear { get; set; }

    /// <summary>All that is asked of single variables.</summary>
    public double[]?[] Coefficients => [Ridge, Linear, L1Weights, Lower, Upper];

    /// <summary>If no block has an obstacle, what the objective holds besides its terms and proximable terms.</summary>
    public double Constant { get; set; }

    /// <summary>One for each term; NaN where the objective is not linear in it.</summary>
    public double[] TermWeights { get; } = new double[problem.Terms.Count];

    /// <summary>The blocks that have variables.</summary>
    public ProximableBlock[] Blocks { get; set; } = [];

    public List<RowBound> RowBounds { get; } = [];

    /// <summary>The rows that are left to the multiplier iteration.</summary>
    public List<int> PenalisedRows { get; } = [];

    /// <summary>Those of them that would be groups, if their variables were in no other.</summary>
    public List<ProximableGroup> OverlappingSums { get; } = [];

    public AtomRole[] AtomRoles { get; } = new AtomRole[problem.AtomCalls.Length];

    /// <summary>
    /// For an argument of a proximable absolute value or norm, 1 + its variable, negated if it falls as that rises;
    /// else 0.
    /// </summary>
    public int[] ArgumentVariables { get; } = new int[problem.AtomArguments.Length];

    public bool HasEnvelopes => AtomRoles.AsSpan().Contains(AtomRole.Enveloped);

    /// <summary>Whether no multiplier has to be iterated.</summary>
    public bool IsComplete => PenalisedRows.Count == 0 && !HasEnvelopes;

    /// <summary>Names the kinds of set and atom that a block has.</summary>
    public IEnumerable<string> PartsOf(ProximableBlock block)
    {
        if (!Lower.Over(block.Range).IsEven() || double.IsFinite(Lower[block.Range.Start])
            || !Upper.Over(block.Range).IsEven() || double.IsFinite(Upper[block.Range.Start]))
            yield return "bounds";
        if (L1Weights?.Over(block.Range).ContainsAnyExcept(0) == true)
            yield return "ℓ₁ terms";
        foreach (var kind in block.Groups.Select(group => group.Kind).Distinct())
        {
            yield return kind switch
            {
                GroupKind.Sum => "fixed sums",
                GroupKind.CappedSum => "capped sums",
                GroupKind.Ball => "ℓ₂ balls",
                GroupKind.AbsBall => "ℓ₁ balls",
                _ => "group norms",
            };
        }
    }

    /// <summary>The ℓ₁ terms and the norms of one block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double NonsmoothValue(double[] point, ProximableBlock block)
    {
        var range = block.Range;
        var sum = 0.0;
        if (L1Weights is not null && L1Centres is null)
            sum = Vectors.WeightedMagnitudes(L1Weights.Over(range), point.Over(range));
        for (var j = range.Start; L1Centres is not null && j < range.End; j++)
            sum += L1Weights![j] * Math.Abs(point[j] - L1Centres[j]);
        foreach (var group in block.Norms)
            sum += group.Limit * group.NormAt(point);
        return sum;
    }

    /// <summary>The ridge and linear terms of a block with no obstacle.</summary>
    public double SmoothValue(double[] point, Extent range) =>
        (Ridge is null ? 0 : Vectors.WeightedSquares(Ridge.Over(range), point.Over(range)))
        + (Linear is null ? 0 : Vectors.Dot(Linear.Over(range), point.Over(range)));
}
