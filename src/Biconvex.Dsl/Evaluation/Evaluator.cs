using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// Evaluates and differentiates a problem on one thread. Nothing here allocates once warm, but eigenvalues of a large
/// order.
/// </summary>
internal sealed class Evaluator
{
    private Partials? _partials;
    private double[]? _sizes, _gradientSizes;

    public Evaluator(Problem problem, WorkArrays? arrays = null)
    {
        Problem = problem;
        Arrays = arrays ?? WorkArrays.Fresh;
        Workspace = new(problem.Binder);
        Workspace.Load(Arrays);
    }

    public Problem Problem { get; }

    /// <summary>Its memory, and that of whatever lives no longer than it does.</summary>
    public WorkArrays Arrays { get; }

    public Workspace Workspace { get; }

    /// <summary>Write the point here, then call <see cref="Evaluate"/>.</summary>
    public Span<double> Point => Workspace.Values.AsSpan(0, Problem.VariableCount);

    /// <summary>After a change of the rule or of its state, evaluate all blocks again.</summary>
    public AtomRule AtomRule
    {
        get => Workspace.AtomRule;
        set => Workspace.AtomRule = value;
    }

    /// <summary>The objective that is minimised. It is NaN or infinite outside an atom's domain.</summary>
    public double Objective => Problem.ObjectiveSign * Workspace.Values[Problem.Binder.ObjectiveSlot];

    /// <summary>The result of <see cref="Pullback"/>; only the blocks that it was asked for are right.</summary>
    public Span<double> Gradient => Workspace.Adjoints.AsSpan(0, Problem.VariableCount);

    /// <summary>The value of each argument of each atom.</summary>
    public ReadOnlySpan<double> AtomArguments => Workspace.AtomArguments;

    /// <summary>The subgradients that the rule chose. They may be overwritten before a pullback.</summary>
    public Span<double> Subgradients => Workspace.Subgradients;

    internal Partials Partials => _partials ??= new(Workspace);

    /// <summary>The row's g.</summary>
    public double Row(int index)
    {
        ref readonly var row = ref Problem.Rows[index];
        return row.Sign * (Workspace.Values[row.Slot] - row.Limit);
    }

    /// <summary>By how much the row misses; 0 if it holds.</summary>
    public double Violation(int index) =>
        Problem.Rows[index].Kind == RowKind.Equality ? Math.Abs(Row(index)) : Math.Max(Row(index), 0);

    /// <summary>The largest violation of any row.</summary>
    public double MaxViolation()
    {
        var largest = 0.0;
        for (var row = 0; row < Problem.Rows.Length; row++)
            largest = Math.Max(largest, Violation(row));
        return largest;
    }

    public double DomainValue(int index) => Workspace.Values[Problem.DomainConstraints[index]];

    public double AtomValue(int call) => Workspace.Values[Problem.AtomCalls[call].Result];

    /// <summary>
    /// After a pullback, the derivative of the weighted outputs in an atom's value. The proof makes it nonnegative.
    /// </summary>
    public double AtomWeight(int call) => Workspace.Adjoints[Problem.AtomCalls[call].Result];

    /// <summary>
    /// Evaluates at <see cref="Point"/>. What depends only on blocks that have not changed keeps its value.
    /// </summary>
    public void Evaluate(ulong changed = Blocks.All, Parts parts = Parts.All)
    {
        Deadline.Poll(Problem.Binder.SlotCount);
        if ((parts & Parts.Objective) != 0)
            Problem.Model.Evaluate(Workspace, constraints: false, changed);
        if ((parts & Parts.Constraints) != 0)
            Problem.Model.Evaluate(Workspace, constraints: true, changed);
    }

    /// <summary>Moves to a point and evaluates everything there.</summary>
    public void EvaluateAt(ReadOnlySpan<double> point)
    {
        point.CopyTo(Point);
        Evaluate();
    }

    /// <summary>
    /// Differentiates a weighted sum of the objective, the rows, the atoms' arguments and the domain constraints at the
    /// point last evaluated, through the atoms by their <see cref="Subgradients"/>. Empty weights are zeros.
    /// </summary>
    public void Pullback(
        double objectiveWeight, ReadOnlySpan<double> rowWeights, ulong blocks = Blocks.All,
        ReadOnlySpan<double> argumentWeights = default, ReadOnlySpan<double> domainWeights = default)
    {
        Deadline.Poll(Problem.Binder.SlotCount);
        var hasInnerWeights = !argumentWeights.IsEmpty || !domainWeights.IsEmpty;
        var pullsConstraints = hasInnerWeights || !rowWeights.IsEmpty;
        var pullsObjective = hasInnerWeights || objectiveWeight != 0;

        SeedAdjoints(objectiveWeight, rowWeights, argumentWeights, domainWeights);
        if (pullsConstraints)
            Problem.Model.Pullback(Workspace, constraints: true, blocks);
        if (pullsObjective)
            Problem.Model.Pullback(Workspace, constraints: false, blocks);
        if (!Partials.MustPullAgain(Workspace, blocks))
            return;

        SeedAdjoints(objectiveWeight, rowWeights, argumentWeights, domainWeights);
        if (pullsConstraints)
            Partials.Pullback(Problem.Model, constraints: true, blocks);
        if (pullsObjective)
            Partials.Pullback(Problem.Model, constraints: false, blocks);
    }

    private void SeedAdjoints(
        double objectiveWeight, ReadOnlySpan<double> rowWeights,
        ReadOnlySpan<double> argumentWeights, ReadOnlySpan<double> domainWeights)
    {
        var adjoints = Workspace.Adjoints;
        Array.Clear(adjoints);
        adjoints[Problem.Binder.ObjectiveSlot] = Problem.ObjectiveSign * objectiveWeight;
        for (var i = 0; i < rowWeights.Length; i++)
            adjoints[Problem.Rows[i].Slot] += Problem.Rows[i].Sign * rowWeights[i];
        var arguments = Problem.AtomArguments;
        for (var i = 0; i < argumentWeights.Length; i++)
            adjoints[arguments[i]] += argumentWeights[i];
        for (var i = 0; i < domainWeights.Length; i++)
            adjoints[Problem.DomainConstraints[i]] += domainWeights[i];
    }

    /// <summary>
    /// The size of each slot's terms before they cancel, at the point last evaluated: Σ |∂value/∂operand| × size of
    /// operand, and at least |value|. Rounding error is a small multiple of ε times it. The result is valid until the
    /// next call.
    /// </summary>
    public ReadOnlySpan<double> MeasureValues(Parts parts = Parts.All)
    {
        var sizes = Cleared(ref _sizes);
        var values = Workspace.Values;
        Partials.MeasureValues(sizes);
        Linearize(parts);
        for (var slot = 0; slot < sizes.Length; slot++)
            sizes[slot] = Math.Max(sizes[slot], Math.Abs(values[slot]));
        return sizes;
    }

    /// <summary>
    /// The size of the terms of each entry of the gradient before they cancel, after <see cref="MeasureValues"/> and a
    /// <see cref="Pullback"/> of all blocks with the same weights. Cancellation inside a factor, as in the a − b of
    /// (a − b)², is counted <paramref name="innerShare"/> times. The result is valid until the next call of this or of
    /// <see cref="EstimateCurvature"/>.
    /// </summary>
    public ReadOnlySpan<double> MeasureGradient(
        double objectiveWeight, ReadOnlySpan<double> rowWeights, double innerShare)
    {
        var sizes = Cleared(ref _gradientSizes);
        sizes[Problem.Binder.ObjectiveSlot] = Math.Abs(objectiveWeight);
        for (var i = 0; i < rowWeights.Length; i++)
            sizes[Problem.Rows[i].Slot] += Math.Abs(rowWeights[i]);
        Partials.MeasureGradient(_sizes!, sizes, innerShare);
        Linearize(Parts.All);
        return sizes.AsSpan(0, Problem.VariableCount);
    }

    /// <summary>
    /// The diagonal of the Hessian of the last <see cref="Pullback"/>'s sum, leaving out what two paths to one variable
    /// add together. It is exact for sums of squares and of functions of affine values. Each row and each atom argument
    /// adds its stiffness times its squared gradient, as a penalty or an envelope would. The result is valid as that of
    /// <see cref="MeasureGradient"/> is.
    /// </summary>
    public ReadOnlySpan<double> EstimateCurvature(
        ReadOnlySpan<double> rowStiffness = default, ReadOnlySpan<double> argumentStiffness = default)
    {
        var curvature = Cleared(ref _gradientSizes);
        for (var i = 0; i < rowStiffness.Length; i++)
            curvature[Problem.Rows[i].Slot] += rowStiffness[i];
        for (var i = 0; i < argumentStiffness.Length; i++)
            curvature[Problem.AtomArguments[i]] += argumentStiffness[i];
        Partials.EstimateCurvature(curvature);
        Linearize(Parts.All);
        return curvature.AsSpan(0, Problem.VariableCount);
    }

    /// <summary>
    /// A proved bound on each slot's degree as a polynomial in one block, or in all for null: 0, 1, 2, or 3 for
    /// anything else. The value of an atom, or of a term that is skipped, counts as a variable of its own.
    /// </summary>
    public byte[] Degrees(int? block, Parts parts = Parts.All)
    {
        var degrees = new byte[Problem.Binder.SlotCount];
        degrees.AsSpan(Problem.Block(block).Start, Problem.Block(block).Count).Fill(1);
        Partials.FindDegrees(degrees, Blocks.Of(block));
        Linearize(parts);
        return degrees;
    }

    /// <summary>
    /// Shows an observer the partials at the point last evaluated. Of log Σeˣ it sees only the diagonal second
    /// partials.
    /// </summary>
    public void Observe(PartialsObserver observer, Parts parts)
    {
        Partials.Observe(observer);
        Linearize(parts);
    }

    /// <summary>Runs the generated partials into <see cref="Partials"/>.</summary>
    internal void Linearize(Parts parts)
    {
        Deadline.PollItems(Problem.Binder.SlotCount);
        if ((parts & Parts.Objective) != 0)
            Problem.Model.Linearize(Workspace, constraints: false, Partials);
        if ((parts & Parts.Constraints) != 0)
            Problem.Model.Linearize(Workspace, constraints: true, Partials);
    }

    private double[] Cleared(ref double[]? array)
    {
        array ??= Arrays.Take<double>(Problem.Binder.SlotCount);
        Array.Clear(array);
        return array;
    }
}
