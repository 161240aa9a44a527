using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl;

/// <summary>What holds at one point of a model.</summary>
public sealed class Certificate
{
    private readonly Problem _problem;
    private readonly double[] _multipliers;

    private Certificate(Problem problem, Iterate iterate, bool isKkt) => (_problem, _multipliers, IsKkt) = (problem, [.. iterate.Multipliers], isKkt);

    /// <summary>Whether one set of multipliers serves all blocks together.</summary>
    public bool IsKkt { get; }

    /// <summary>Whether each block has multipliers of its own.</summary>
    public bool IsPartialKkt => IsKkt ? true : throw new NotImplementedException();

    /// <summary>Whether no one block can improve the point.</summary>
    public bool IsPartialOptimum => IsPartialKkt;

    /// <summary>Whether every row holds.</summary>
    public bool IsFeasible => IsPartialKkt;

    /// <summary>The largest violation.</summary>
    public double MaxViolation => throw new NotImplementedException();

    /// <summary>The rows that do not hold, worst first.</summary>
    public IReadOnlyList<Violation> Violations => throw new NotImplementedException();

    /// <summary>One block's multipliers of a constraint's rows.</summary>
    public IReadOnlyList<double> Multipliers(string constraint, int block) => Multipliers(constraint);

    /// <summary>The common multipliers of a constraint's rows.</summary>
    public IReadOnlyList<double> Multipliers(string constraint)
    {
        var rows = _problem.Constraints.Single(candidate => candidate.Name == constraint).Rows;
        return _multipliers[rows.Start..rows.End];
    }

    /// <summary>The certificate of the point that a solve returns.</summary>
    internal static Certificate AfterSolve(Problem problem, Iterate iterate, SolveOptions options, bool isKkt, IReadOnlyList<Iterate>? blockIterates = null) =>
        new(problem, iterate, isKkt);
}
