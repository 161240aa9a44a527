using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Certification;

/// <summary>A problem at the point in question, with the tools to examine it on one thread.</summary>
internal sealed class Inspection
{
    private readonly RowValue[] _rows;
    private readonly MethodFactory _methods;
    private double? _objectiveSize;

    public Inspection(Problem problem, double[] point, SolveOptions options)
    {
        Problem = problem;
        Options = options;
        Given = point;
        Point = [.. point];
        for (var j = 0; j < point.Length; j++)
        {
            if (OutsideBounds(j) <= options.FeasibilityTolerance)
                Point[j] = Math.Clamp(point[j], problem.Lower[j], problem.Upper[j]);
        }

        _methods = new(problem);
        Evaluator = new(problem);
        Check = new(Evaluator, options, _methods.CheckPlan);
        (Objective, _, IsInDomain, IsFeasible) = Check.Evaluate(Point);
        _rows = Check.Rows(Point);
        PenalisedRows = [.. Enumerable.Range(0, _rows.Length).Where(row => !problem.Rows[row].IsDomain)];
    }

    public Problem Problem { get; }

    public SolveOptions Options { get; }

    /// <summary>Scratch memory: nothing relies on what another call left in it.</summary>
    public Evaluator Evaluator { get; }

    public PointCheck Check { get; }

    /// <summary>The point as it was given.</summary>
    public double[] Given { get; }

    /// <summary>
    /// The point, moved onto any bound that it passes by no more than the tolerance, as other solvers' answers do.
    /// </summary>
    public double[] Point { get; }

    /// <summary>As minimised.</summary>
    public double Objective { get; }

    /// <summary>Whether the point is within the bounds, and the model is defined there.</summary>
    public bool IsInDomain { get; }

    public bool IsFeasible { get; }

    /// <summary>The paper's gᵢ: every row but the domain's.</summary>
    public int[] PenalisedRows { get; }

    public IEnumerable<int> Blocks => Enumerable.Range(1, Problem.BlockCount);

    public ISubproblemSolver Method => field ??= new CheckedMethod(_methods.Create(), Check);

    /// <summary>
    /// The typical size of each row. Its tolerance tells where its terms all but vanish at the point.
    /// </summary>
    public double[] RowSizes =>
        field ??=
        [
            .. Scaling.Rows.Select((size, row) => Math.Max(size, _rows[row].Tolerance / Options.FeasibilityTolerance)),
        ];

    /// <summary>The typical size of each variable, likewise.</summary>
    public double[] VariableSizes =>
        field ??=
        [
            .. Scaling.Variables.Zip(
                Check.VariableTolerances(Point), (size, near) => Math.Max(size, near / Options.FeasibilityTolerance)),
        ];

    /// <summary>The typical change in the objective, likewise.</summary>
    public double ObjectiveSize =>
        _objectiveSize ??= Math.Max(Scaling.Objective, GainTolerance(block: null) / Options.OptimalityTolerance);

    private Scaling Scaling => field ??= Check.Scale(Point, sparsity: null);

    /// <summary>The row's g at the point.</summary>
    public double Row(int row) => _rows[row].Value;

    public double RowTolerance(int row) => _rows[row].Tolerance;

    public bool IsEquality(int row) => Problem.Rows[row].Kind == RowKind.Equality;

    /// <summary>The g, or for an equality the |g|, that a shift is a limit on.</summary>
    public double Level(int row, double g) => IsEquality(row) ? Math.Abs(g) : g;

    public double Violation(int row) => double.IsNaN(Row(row)) ? double.PositiveInfinity : _rows[row].Violation;

    /// <summary>The shifts under which the point violates nothing.</summary>
    public double[] Violations() => [.. Enumerable.Range(0, _rows.Length).Select(Violation)];

    /// <summary>How far the given point lies beyond a variable's bounds.</summary>
    public double OutsideBounds(int variable) =>
        Math.Max(Math.Max(Problem.Lower[variable] - Given[variable], Given[variable] - Problem.Upper[variable]), 0);

    public bool IsWithinBounds(double[] point) =>
        Enumerable.Range(0, point.Length).All(j => point[j] >= Problem.Lower[j] && point[j] <= Problem.Upper[j]);

    /// <summary>
    /// The point, with the multipliers and subgradients of a hint; or with no multipliers, and the atoms' exact
    /// subgradients.
    /// </summary>
    public Iterate NewIterate(Iterate? hint = null)
    {
        var iterate = new Iterate(Problem);
        Evaluator.EvaluateAt(Point);
        Evaluator.Subgradients.CopyTo(iterate.Subgradients);
        if (hint is not null)
            iterate.CopyFrom(hint);
        Point.CopyTo(iterate.Point, 0);
        return iterate;
    }

    /// <summary>H_p at the point.</summary>
    public double PenaltyFunction(double rho, double exponent)
    {
        var value = Objective + rho * PenalisedRows.Sum(row => Math.Pow(Violation(row), exponent));
        return double.IsNaN(value) ? double.PositiveInfinity : value;
    }

    /// <summary>
    /// The gain that counts as none. An objective within that of zero has no scale of its own, and takes that of the
    /// variable which moves it least.
    /// </summary>
    public double GainTolerance(int? block)
    {
        if (!IsInDomain)
            return Tolerance.Rounding * Math.Abs(Objective);
        var unpenalised = new Subproblem(new(0, new double[Problem.Rows.Length])) { Block = block };
        var verdict = Check.Judge(NewIterate(), unpenalised);
        if (Math.Abs(Objective) > verdict.Allowance && verdict.ObjectiveSize > 0)
            return verdict.Allowance + Tolerance.Rounding * Math.Abs(Objective);
        Evaluator.EvaluateAt(Point);
        Evaluator.Pullback(1, []);
        var effects =
            Evaluator.Gradient.ToArray().Zip(VariableSizes, (derivative, size) => size * Math.Abs(derivative));
        var least = effects.Where(effect => effect is > 0 and < double.PositiveInfinity)
            .DefaultIfEmpty(Scaling.Objective)
            .Min();
        return verdict.Allowance + Options.OptimalityTolerance * least;
    }
}
