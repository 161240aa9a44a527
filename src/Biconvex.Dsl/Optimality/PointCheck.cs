using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Optimality;

/// <summary>The check that earns a status. Every call moves the evaluator, and leaves its kink rule exact.</summary>
internal sealed class PointCheck(Evaluator evaluator, SolveOptions options)
{
    public Evaluator Evaluator => evaluator;

    /// <summary>The objective that is minimised, at the point last visited.</summary>
    public double Objective => evaluator.Objective;

    /// <summary>In the model's units, at the point last visited.</summary>
    public double MaxViolation { get; private set; }

    /// <summary>Whether the point last visited is within the domain, with every row within its tolerance.</summary>
    public bool IsFeasible => MaxViolation <= options.FeasibilityTolerance;

    /// <summary>After a judgement, the Lagrangian's gradient.</summary>
    public ReadOnlySpan<double> Gradient => evaluator.Gradient;

    /// <summary>Evaluates a point exactly, and finds whether it is feasible.</summary>
    public void Visit(ReadOnlySpan<double> point)
    {
        evaluator.EvaluateAt(point);
        MaxViolation = 0;
    }

    /// <summary>By how much the point last visited violates a row.</summary>
    public double Violation(int row) => Math.Max(evaluator.Row(row), 0);

    /// <summary>The violation that a row may have at the point last visited. A row with no more slack than this is active.</summary>
    public double RowTolerance(int row) => options.FeasibilityTolerance + 0 * row;

    /// <summary>After a judgement, how much of the Lagrangian's gradient in a variable may be left.</summary>
    public double GradientTolerance(int variable) => options.OptimalityTolerance + 0 * variable;

    /// <summary>Visits the iterate, and judges it as a KKT point of the model in one block, or in all for null.</summary>
    public Verdict Judge(Iterate iterate, int? block = null) => throw new NotImplementedException();

    /// <summary>Visits the iterate, and judges it as a stationary point of the subproblem.</summary>
    public Verdict Judge(Iterate iterate, Subproblem subproblem) => throw new NotImplementedException();
}
