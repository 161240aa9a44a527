using System.Text.Json.Serialization;
using Biconvex.Dsl.Certification;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl;

/// <summary>
/// What holds at one point of a model: feasibility, partial optimality and multipliers. Rows are read as g ≤ 0 and the
/// objective as minimised. It is a snapshot, which no later change of the model or its data alters, and any thread may
/// read it. Its costly parts are worked out when first read.
/// </summary>
public sealed class Certificate
{
    private readonly Findings _findings;

    private Certificate(Findings findings) => _findings = findings;

    /// <summary>JSON keeps the verdicts, and not the multipliers.</summary>
    [JsonConstructor]
    internal Certificate(
        bool isFeasible,
        double maxViolation,
        IReadOnlyList<Violation> violations,
        bool isPartialOptimum,
        bool isPartialKkt,
        bool isKkt)
        : this(
            Findings.Recalled(new(isFeasible, maxViolation, violations ?? []), isPartialOptimum, isPartialKkt, isKkt))
    {
    }

    /// <summary>Whether the point is within its bounds, with every row within the feasibility tolerance.</summary>
    public bool IsFeasible => _findings.Standing.Holds;

    /// <summary>
    /// The largest violation of a row or a bound, in the model's own units. It is infinite where the model is not
    /// defined.
    /// </summary>
    [JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
    public double MaxViolation => _findings.Standing.MaxViolation;

    /// <summary>The rows and bounds that do not hold, worst first.</summary>
    public IReadOnlyList<Violation> Violations => _findings.Standing.Violations;

    /// <summary>
    /// Whether the point is feasible, and no one block can gain more than the tolerance without violating more: the
    /// paper's Definition 1.
    /// </summary>
    public bool IsPartialOptimum => _findings.IsPartialOptimum;

    /// <summary>
    /// Whether the point is feasible, and each block has multipliers of its own. It is then a partial optimum.
    /// </summary>
    public bool IsPartialKkt => _findings.IsPartialKkt;

    /// <summary>
    /// Whether the point is feasible, and one set of multipliers serves all blocks together: the paper's Corollary 1.
    /// </summary>
    public bool IsKkt => _findings.IsKkt;

    /// <summary>
    /// The common multipliers of a constraint's rows, in source order. Each is what the objective gains, to first
    /// order, for a unit by which its row is relaxed. Where they are not unique, these are some that serve.
    /// </summary>
    /// <param name="constraint">The name of a <c>[Constraint]</c> member.</param>
    /// <exception cref="InvalidOperationException"><see cref="IsKkt"/> is false.</exception>
    public IReadOnlyList<double> Multipliers(string constraint)
    {
        var rows = _findings.Outline.Find(constraint);
        return _findings.PricesOf(block: null).Of(rows);
    }

    /// <summary>The multipliers of a constraint's rows when one block moves and the others stay.</summary>
    /// <param name="constraint">The name of a <c>[Constraint]</c> member.</param>
    /// <param name="block">The block that moves, counted from 1.</param>
    /// <exception cref="InvalidOperationException"><see cref="IsPartialKkt"/> is false.</exception>
    public IReadOnlyList<double> Multipliers(string constraint, int block)
    {
        var rows = _findings.Outline.Find(constraint);
        return _findings.PricesOf(block).Of(rows);
    }

    /// <summary>
    /// The dual matrix Z of a row <c>IsPsd(M)</c>. It is semidefinite, ZM is 0, and its trace is the row's multiplier.
    /// </summary>
    /// <param name="constraint">The name of a <c>[Constraint]</c> member.</param>
    /// <param name="row">Which of its rows, from 0. It may be left out if only one is semidefinite.</param>
    /// <param name="block">The block that moves, counted from 1; null for the matrix that is common to all.</param>
    /// <exception cref="InvalidOperationException">The point has no such multipliers.</exception>
    public Matrix<double> DualMatrix(string constraint, int? row = null, int? block = null)
    {
        var rows = _findings.Outline.Find(constraint);
        return _findings.PricesOf(block).DualMatrix(rows, row);
    }

    /// <summary>
    /// The verdict in words: which constraints bind and at what price, or why the point fails and what to try next.
    /// </summary>
    public override string ToString() => CertificateText.Of(_findings);

    /// <summary>The certificate of the point that a model holds now.</summary>
    internal static Certificate Of(CompiledModel model, SolveOptions options)
    {
        var problem = Problem.Bind(model.Holding(options.Hold));
        return new(Findings.Deferred(problem, problem.Current, options, hint: null, blockHints: null));
    }

    /// <summary>For a solve that stopped before it had evaluated a point. It vouches for nothing.</summary>
    internal static Certificate OfNoPoint() =>
        new(Findings.Recalled(Standing.Unchecked, isPartialOptimum: false, isPartialKkt: false, isKkt: false));

    /// <summary>The certificate of the point that a solve returns.</summary>
    /// <param name="problem">It is not used for another solve.</param>
    /// <param name="iterate">The point, with the best multipliers known. It is not changed again.</param>
    /// <param name="options">The tolerances.</param>
    /// <param name="isKkt">
    /// Whether the iterate has passed the check in all blocks together, so that nothing is left to search for.
    /// </param>
    /// <param name="blockIterates">Each block's own multipliers, if the solve kept them apart.</param>
    internal static Certificate AfterSolve(
        Problem problem, Iterate iterate, SolveOptions options, bool isKkt, IReadOnlyList<Iterate>? blockIterates) =>
        new(
            isKkt
                ? Findings.OfKktPoint(problem, iterate, options)
                : Findings.Deferred(problem, iterate.Point, options, iterate, blockIterates));
}
