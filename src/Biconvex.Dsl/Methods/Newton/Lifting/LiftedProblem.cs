using System.Runtime.CompilerServices;
using Biconvex.Dsl.Cones;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// A subproblem with its atoms lifted: minimise a smooth f(v) + Σ max over yᵢ in [MinMultipliers, MaxMultipliers] of
/// (yᵢ cᵢ(v) − DualRegularisation yᵢ² / 2) within bounds on v, with minus the other rows in their cones. That one form
/// covers ℓ₁ and squared penalties, and rows that must hold.
/// </summary>
internal sealed class LiftedProblem
{
    private readonly ModelView _model;
    private readonly double[] _offsets, _outputWeights;

    public LiftedProblem(ModelView model, KktPattern pattern)
    {
        double[] EachColumn() => Arrays.Take<double>(pattern.Layout.ColumnCount);
        double[] EachRow() => Arrays.Take<double>(pattern.Layout.Rows.Length);
        (_model, Layout, Sizes, Cones) =
            (model, pattern.Layout, new(pattern.Layout), Array.ConvertAll(pattern.Cones, Cone.Create));
        Lower = EachColumn();
        Upper = EachColumn();
        Gradient = EachColumn();
        LagrangianGradient = EachColumn();
        GradientSizes = EachColumn();
        MinMultipliers = EachRow();
        MaxMultipliers = EachRow();
        DualRegularisation = EachRow();
        Values = EachRow();
        _offsets = EachRow();
        Jacobian = Arrays.Take<double>(Layout.Entries.Length);
        _outputWeights = Arrays.Take<double>(model.Sparsity.OutputSlots.Length);
        Lower.AsSpan().Fill(double.NegativeInfinity);
        Upper.AsSpan().Fill(double.PositiveInfinity);
        MaxMultipliers.AsSpan().Fill(double.PositiveInfinity);
    }

    public Layout Layout { get; }

    public WorkArrays Arrays => _model.Arrays;

    public Sizes Sizes { get; }

    public Cone[] Cones { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] MinMultipliers { get; }

    public double[] MaxMultipliers { get; }

    public double[] DualRegularisation { get; }

    /// <summary>f, at the point last evaluated.</summary>
    public double Objective { get; private set; }

    /// <summary>c, at the point last evaluated.</summary>
    public double[] Values { get; }

    public double[] Gradient { get; }

    /// <summary>The values of <see cref="Layout.Entries"/>.</summary>
    public double[] Jacobian { get; }

    /// <summary>The gradient of the Lagrangian, after <see cref="UpdateLagrangianGradient"/>.</summary>
    public double[] LagrangianGradient { get; }

    /// <summary>What each of the <see cref="LagrangianGradient"/> is judged against.</summary>
    public double[] GradientSizes { get; }

    /// <summary>Whether the penalty is taken as infinite.</summary>
    public bool RowsMustHold { get; private set; }

    public bool IsInterrupted => _model.Monitor.IsInterrupted;

    private Subproblem Subproblem => _model.Subproblem;

    /// <summary>
    /// A derivative that is infinite, at the edge of an atom's domain, says nothing useful of a step.
    /// </summary>
    public static double Finite(double derivative) => double.IsFinite(derivative) ? derivative : 0;

    public double Proximal(int column) =>
        column < Layout.VariableCount && Subproblem.Proximal is { } weights ? weights[Layout.Inputs[column]] : 0;

    /// <summary>Reads the subproblem's bounds, shifts and penalty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(bool rowsMustHold = false)
    {
        var treatment = _model.Treatment;
        var penalty = Subproblem.Penalty;
        RowsMustHold = rowsMustHold;
        _model.Rule.Layout = Layout;
        for (var column = 0; column < Layout.VariableCount; column++)
            (Lower[column], Upper[column]) =
                (treatment.Lower[Layout.Inputs[column]], treatment.Upper[Layout.Inputs[column]]);
        for (var row = 0; row < Layout.PenalisedCount; row++)
        {
            var index = Layout.Rows[row].Output - Sparsity.FirstRow;
            var isEquality = _model.Problem.Rows[index].Kind == RowKind.Equality
                && treatment.Roles[index] != RowRole.Band;
            var cost = rowsMustHold ? double.PositiveInfinity : Math.Max(penalty.Of(index), Tolerance.Tiny);
            (MaxMultipliers[row], DualRegularisation[row]) = penalty.IsSquared
                ? (double.PositiveInfinity, 0.5 / cost)
                : (cost, 0);
            MinMultipliers[row] = isEquality ? -MaxMultipliers[row] : 0;
            _offsets[row] = Subproblem.Shifts?[index] ?? 0;
        }
    }

    /// <summary>Measures the <see cref="Sizes"/> at a point.</summary>
    public void Measure(double[] point)
    {
        Evaluate(point, AtomMode.Exact);
        var hasObjective = Subproblem.ObjectiveWeight > 0 && _model.Problem.ObjectiveName is not null;
        Sizes.Read(Scaling.At(_model.Evaluator, _model.Linearization), Subproblem, hasObjective);
    }

    /// <summary>Returns whether the model is defined at the point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Evaluate(double[] point, AtomMode mode = AtomMode.Lifted)
    {
        var evaluator = _model.Evaluator;
        var rows = Layout.Rows;
        var inputs = Layout.Inputs;
        var variables = evaluator.Point;
        var objective = 0.0;
        for (var column = 0; column < Layout.VariableCount; column++)
        {
            variables[inputs[column]] = point[column];
            if (Proximal(column) is > 0 and var weight)
                objective += weight / 2 * Math.Pow(point[column] - Subproblem.Centre![inputs[column]], 2);
        }
        _model.Rule.Mode = mode;
        _model.Rule.Columns = point;
        evaluator.Evaluate();

        // The product is NaN for an objective that is not finite, even at weight 0.
        var sum = Objective = objective + Subproblem.ObjectiveWeight * evaluator.Objective;
        for (var r = 0; r < rows.Length; r++)
        {
            var (output, factor, epigraph, mirror) = rows[r];
            var value = (output < 0 ? 0 : _model.Output(output)) + (mirror < 0 ? 0 : _model.Output(mirror));
            sum += Values[r] = factor * value - _offsets[r] - (epigraph < 0 ? 0 : point[epigraph]);
        }
        foreach (var (row, column, factor) in Layout.AuxiliaryEntries)
            sum += Values[row] += factor * point[column];
        return double.IsFinite(sum);
    }

    /// <summary>
    /// Finds the gradient and the Jacobian at the point last evaluated. Returns whether they are finite.
    /// </summary>
    /// <param name="isSteep">If given, each column with a derivative that is not finite is marked in it.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Differentiate(bool[]? isSteep = null)
    {
        _model.Linearization.UpdateJacobian();
        var source = _model.Linearization.Jacobian;
        var entries = Layout.Entries;
        var isFinite = true;
        var (starts, inputs) = _model.Sparsity.Jacobian;
        for (var column = 0; column < Gradient.Length; column++)
        {
            Gradient[column] = Proximal(column) is > 0 and var weight && Layout.Inputs[column] is var input
                ? weight * (_model.Evaluator.Point[input] - Subproblem.Centre![input])
                : 0;
        }
        for (var entry = 0; entry < starts[1] && Subproblem.ObjectiveWeight > 0; entry++)
        {
            if (Layout.ColumnOf[inputs[entry]] is >= 0 and var column)
                Gradient[column] += Subproblem.ObjectiveWeight * Checked(source[entry], column, isSteep, ref isFinite);
        }
        for (var entry = 0; entry < entries.Length; entry++)
        {
            var (column, from, factor) = entries[entry];
            Jacobian[entry] = from < 0 ? factor : factor * Checked(source[from], column, isSteep, ref isFinite);
        }
        return isFinite;
    }

    /// <summary>Finds the <see cref="LagrangianGradient"/> for these multipliers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void UpdateLagrangianGradient(double[] multipliers)
    {
        // Terms far above the usual size cancel only to their own precision.
        const double TermShare = 0.01;
        var starts = Layout.Starts;
        var entries = Layout.Entries;
        var jacobian = Jacobian;
        var gradient = LagrangianGradient;
        var gradientSizes = GradientSizes;
        for (var column = 0; column < gradient.Length; column++)
            (gradient[column], gradientSizes[column]) =
                (Gradient[column], Sizes.Level / Sizes.Columns[column] + TermShare * Math.Abs(Gradient[column]));
        for (var row = 0; row < multipliers.Length; row++)
        {
            var multiplier = multipliers[row];
            for (var entry = starts[row]; entry < starts[row + 1]; entry++)
            {
                var column = entries[entry].Column;
                var term = multiplier * jacobian[entry];
                gradient[column] += term;
                gradientSizes[column] += TermShare * Math.Abs(term);
            }
        }
    }

    /// <summary>How fast a row changes along a direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Derivative(int row, double[] direction)
    {
        var sum = 0.0;
        for (var entry = Layout.Starts[row]; entry < Layout.Starts[row + 1]; entry++)
            sum += Jacobian[entry] * direction[Layout.Entries[entry].Column];
        return sum;
    }

    /// <summary>The model's Hessian of the Lagrangian, at the point last differentiated.</summary>
    public double[] Hessian(double[] multipliers)
    {
        var weights = WeighOutputs(multipliers);
        var sparsity = _model.Sparsity;
        _model.Evaluator.Pullback(
            Subproblem.ObjectiveWeight, weights.AsSpan(Sparsity.FirstRow..sparsity.FirstArgument), Blocks.All,
            weights.AsSpan(sparsity.FirstArgument..sparsity.FirstDomainConstraint),
            weights.AsSpan(sparsity.FirstDomainConstraint));
        _model.Linearization.UpdateHessian();
        return _model.Linearization.Hessian;
    }

    /// <summary>The multiplier of each of the model's rows, or 0 for one that is not penalised.</summary>
    public ReadOnlySpan<double> PenalisedMultipliers(double[] multipliers) =>
        WeighOutputs(multipliers).AsSpan(Sparsity.FirstRow.._model.Sparsity.FirstArgument);

    /// <summary>
    /// The weight that the multipliers give each of the model's outputs. It is valid until the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] WeighOutputs(double[] multipliers)
    {
        Array.Clear(_outputWeights);
        for (var r = 0; r < multipliers.Length; r++)
        {
            var (output, factor, _, mirror) = Layout.Rows[r];
            if (output >= 0)
                _outputWeights[output] += factor * multipliers[r];
            if (mirror >= 0)
                _outputWeights[mirror] += factor * multipliers[r];
        }
        return _outputWeights;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Checked(double derivative, int column, bool[]? isSteep, ref bool isFinite)
    {
        if (double.IsFinite(derivative))
            return derivative;
        isSteep?[column] = true;
        isFinite = false;
        return 0;
    }
}
