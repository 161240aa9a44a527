using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>Gives the gradient of the value in a slot.</summary>
internal delegate SparseGradient GradientSource(int slot);

/// <summary>
/// Expands the Lagrangian about a point into a <see cref="LocalProgram"/>, and reads the program's multipliers back.
/// The program's rows are the model's, then the domain constraints, then those of the atoms.
/// </summary>
internal sealed class Lagrangian
{
    /// <summary>
    /// A domain constraint with more room than this share of its size has no multiplier. In a perspective it is a
    /// ratio, whose gradient is so large beside the apex that a negligible multiplier would balance any force.
    /// </summary>
    private const double NearEdge = 1e-3;

    private readonly Feasibility _feasibility;
    private readonly Evaluator _evaluator;
    private readonly Problem _problem;
    private readonly GradientSource _gradientOf;
    private readonly AtomRows _atomRows;
    private readonly AtomSubgradients _subgradients;
    private readonly double[] _domainWeights;

    public Lagrangian(Feasibility feasibility, GradientSource gradientOf)
    {
        _feasibility = feasibility;
        _evaluator = feasibility.Evaluator;
        _problem = _evaluator.Problem;
        _gradientOf = gradientOf;
        _domainWeights = new double[_problem.DomainConstraints.Length];
        Bounds = new(_problem);
        Program = new(_evaluator, _problem.VariableCount + _problem.AtomCalls.Length + AtomRows.AxisCount(_problem));
        _atomRows = new(feasibility, Program, gradientOf);
        _subgradients = new(_evaluator, Program);
    }

    public LocalProgram Program { get; }

    /// <summary>The bounds that hold, with the plain rows that are kept exactly among them.</summary>
    public Treatment Bounds { get; }

    /// <summary>The program's rows that are domain constraints.</summary>
    public Span<LocalRow> DomainConstraints =>
        Program.Rows.Slice(_problem.Rows.Length, _problem.DomainConstraints.Length);

    /// <summary>Expands about the point last visited, and leaves the evaluator pulled back.</summary>
    /// <param name="duals">Candidates. Each is moved into the range that its row or its atom allows.</param>
    /// <param name="block">The block that moves; null for all.</param>
    /// <param name="subproblem">Null for the model itself.</param>
    /// <param name="objectiveWeight">1, or 0 without an objective.</param>
    public void Expand(Iterate duals, int? block, Subproblem? subproblem, double objectiveWeight)
    {
        Program.ClearRows();
        AddRows(duals.Multipliers, subproblem);
        AddDomainConstraints(duals.DomainMultipliers);
        _evaluator.Pullback(objectiveWeight, duals.Multipliers, domainWeights: _domainWeights);
        _atomRows.Write(duals.Subgradients);
        AddColumns(block, subproblem);
    }

    /// <summary>Moves the candidates into each atom's dual set, and gives them to the evaluator.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AdmitSubgradients(Span<double> subgradients, int? block)
    {
        foreach (var (atom, range, _, blocks) in _problem.AtomCalls)
        {
            var dual = subgradients.Slice(range.Start, range.Count);
            var exact = _evaluator.Subgradients.Slice(range.Start, range.Count);
            var isUsable = (blocks & Blocks.Of(block)) != 0;
            foreach (var entry in dual)
                isUsable &= double.IsFinite(entry);
            if (isUsable)
                atom.ProjectDual(dual);
            else
                exact.CopyTo(dual);
            dual.CopyTo(exact);
        }
    }

    /// <summary>Takes multipliers that were found for the program.</summary>
    /// <returns>How far any subgradient had to be moved back into its dual set.</returns>
    /// <param name="multipliers">One for each of its rows.</param>
    /// <param name="pressures">The derivative that is left in each column, for the bounds to take.</param>
    /// <param name="duals">The candidates that <see cref="Expand"/> admitted.</param>
    /// <param name="shifts">The subproblem's.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Read(double[] multipliers, double[] pressures, Iterate duals, double[]? shifts)
    {
        for (var i = 0; i < _problem.Rows.Length; i++)
            duals.Multipliers[i] = Bounds.Roles[i] == RowRole.Bound
                ? TakePressure(i, pressures, shifts?[i] ?? 0)
                : multipliers[i];
        multipliers.AsSpan(_problem.Rows.Length, _domainWeights.Length).CopyTo(duals.DomainMultipliers);
        return _subgradients.Update(_problem.Rows.Length + _domainWeights.Length, multipliers, duals.Subgradients);
    }

    /// <summary>The first row that makes a variable's bound takes the derivative that presses on it.</summary>
    private double TakePressure(int index, double[] pressures, double shift)
    {
        var row = _problem.Rows[index];
        var (lower, upper) = Treatment.Range(row, shift);
        var pressure = pressures[row.Slot];
        if (!double.IsFinite(pressure)
            || (pressure > 0 ? lower != Bounds.Lower[row.Slot] : upper != Bounds.Upper[row.Slot]))
            return 0;
        pressures[row.Slot] = 0;
        return -row.Sign * pressure;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRows(double[] multipliers, Subproblem? subproblem)
    {
        for (var i = 0; i < multipliers.Length; i++)
        {
            var row = default(LocalRow);
            if (Bounds.Roles[i] >= RowRole.Penalised)
            {
                // Without a gradient, a row's multiplier could only stand in, by its curvature, for one that does not
                // exist.
                var gradient = _gradientOf(_problem.Rows[i].Slot);
                var candidate = gradient.Derivatives.ContainsAnyExcept(0.0, -0.0) ? multipliers[i] : 0;
                row = RowMultipliers.Admit(_feasibility, i, candidate, subproblem);
                Program.AddEntries(gradient, _problem.Rows[i].Sign);
            }
            multipliers[i] = row.Multiplier;
            Program.AddRow(row);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDomainConstraints(double[] multipliers)
    {
        for (var g = 0; g < multipliers.Length; g++)
        {
            var size = _feasibility.Sizes[_problem.DomainConstraints[g]];
            var isNear = _evaluator.DomainValue(g) <= NearEdge * Math.Max(size, _feasibility.TypicalVariable);
            multipliers[g] = isNear && multipliers[g] is > 0 and < double.PositiveInfinity ? multipliers[g] : 0;
            _domainWeights[g] = -multipliers[g];
            Program.AddEntries(_gradientOf(_problem.DomainConstraints[g]), -1);
            Program.AddRow(new()
            {
                Value = -Tolerance.Significant(_evaluator.DomainValue(g), size),
                Size = size,
                MinSize = _feasibility.TypicalVariable,
                Multiplier = multipliers[g],
                Upper = isNear ? double.PositiveInfinity : 0,
            });
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddColumns(int? block, Subproblem? subproblem)
    {
        var program = Program;
        var point = _evaluator.Point;
        var moving = _problem.Block(block);
        var gradient = _evaluator.Gradient;
        var curvature = _evaluator.EstimateCurvature();
        Array.Fill(program.Below, double.PositiveInfinity);
        Array.Fill(program.Above, double.PositiveInfinity);
        for (var j = 0; j < point.Length; j++)
        {
            var moves = j >= moving.Start && j < moving.End;
            var weight = moves ? subproblem?.Proximal?[j] ?? 0 : 0;
            program.Proximal[j] = weight;
            program.Gradient[j] = gradient[j] + (weight == 0 ? 0 : weight * (point[j] - subproblem!.Centre![j]));
            program.Curvature[j] = weight + (curvature[j] is > 0 and < double.PositiveInfinity ? curvature[j] : 0);
            program.Below[j] = moves
                ? Tolerance.Significant(Math.Abs(point[j] - Bounds.Lower[j]), Math.Abs(point[j]))
                : 0;
            program.Above[j] = moves
                ? Tolerance.Significant(Math.Abs(Bounds.Upper[j] - point[j]), Math.Abs(point[j]))
                : 0;
        }
    }
}
