using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>A point with its multipliers, all in the model's own units.</summary>
internal sealed class Iterate(Problem problem)
{
    public double[] Point { get; } = LargeArrays.Zeros<double>(problem.VariableCount);

    /// <summary>
    /// One for each row. Bounds have none, and nor have domain rows: the gradient that presses on them tells.
    /// </summary>
    public double[] Multipliers { get; } = new double[problem.Rows.Length];

    /// <summary>One for each argument of each atom: together a subgradient of the atom, not yet weighted.</summary>
    public double[] Subgradients { get; } = new double[problem.AtomArguments.Length];

    /// <summary>
    /// One for each domain constraint, nonnegative, and nonzero only at the edge of an atom's domain. The Lagrangian
    /// subtracts them.
    /// </summary>
    public double[] DomainMultipliers { get; } = new double[problem.DomainConstraints.Length];

    /// <summary>
    /// Whether the multipliers come from a nearby solution, so that a method should trust them and stay close.
    /// </summary>
    public bool IsWarm { get; set; }

    /// <summary>Whether it is the last solve's answer, which was no saddle. A copy is not.</summary>
    public bool IsLastAnswer { get; set; }

    public Iterate Clone(Problem shape)
    {
        var clone = new Iterate(shape);
        clone.CopyFrom(this);
        return clone;
    }

    /// <summary>Moves to a point of which nothing else is known.</summary>
    public void Reset(ReadOnlySpan<double> point)
    {
        point.CopyTo(Point);
        Array.Clear(Multipliers);
        Array.Clear(Subgradients);
        Array.Clear(DomainMultipliers);
        IsWarm = false;
    }

    public void CopyFrom(Iterate other)
    {
        other.Point.CopyTo(Point, 0);
        other.Multipliers.CopyTo(Multipliers, 0);
        other.Subgradients.CopyTo(Subgradients, 0);
        other.DomainMultipliers.CopyTo(DomainMultipliers, 0);
        IsWarm = other.IsWarm;
    }
}
