using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// The values of a Jacobian and a Hessian on a <see cref="Sparsity"/>, for one evaluator. Updating them allocates
/// nothing.
/// </summary>
internal sealed class Linearization(Evaluator evaluator, Sparsity sparsity)
{
    private readonly double[] _firsts = evaluator.Arrays.Take<double>(sparsity.Graph.Firsts.Length);
    private readonly double[] _seconds = evaluator.Arrays.Take<double>(sparsity.Graph.Seconds.Length);
    private readonly double[] _gradients = evaluator.Arrays.Take<double>(sparsity.GradientPlan.Columns.Length);

    public Sparsity Sparsity => sparsity;

    /// <summary>The entries of <see cref="Sparsity.Jacobian"/>.</summary>
    public double[] Jacobian { get; } = evaluator.Arrays.Take<double>(sparsity.Jacobian.Columns.Length);

    /// <summary>The entries of <see cref="Sparsity.Hessian"/>.</summary>
    public double[] Hessian { get; } = evaluator.Arrays.Take<double>(sparsity.Hessian.Columns.Length);

    /// <summary>The gradient of an output's slot, at the point of the last <see cref="UpdateJacobian"/>.</summary>
    public SparseGradient GradientOf(int slot)
    {
        var entries = sparsity.GradientPlan.Of(slot);
        return new(
            sparsity.GradientPlan.Columns.Slice(entries.Start, entries.Count),
            _gradients.AsSpan(entries.Start, entries.Count));
    }

    /// <summary>Computes the Jacobian at the point last evaluated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void UpdateJacobian()
    {
        evaluator.Partials.StoreValues(_firsts, _seconds);
        evaluator.Linearize(sparsity.Parts);
        if (evaluator.Problem.Binder.HasSteepAtom)
            sparsity.GradientPlan.Run<AnnihilatingProduct>(_firsts, _gradients);
        else
            sparsity.GradientPlan.Run<PlainProduct>(_firsts, _gradients);

        var starts = sparsity.Jacobian.Starts;
        var rows = evaluator.Problem.Rows;
        var slots = sparsity.OutputSlots;
        for (var output = 0; output < slots.Length; output++)
        {
            var sign = output == 0 ? evaluator.Problem.ObjectiveSign
                : output < sparsity.FirstArgument ? rows[output - Sparsity.FirstRow].Sign
                : 1;
            var source = sparsity.GradientPlan.Of(slots[output]).Start;
            for (var entry = starts[output]; entry < starts[output + 1]; entry++)
                Jacobian[entry] = sign * _gradients[source++];
        }
    }

    /// <summary>
    /// Computes the Hessian of the sum that the evaluator last pulled back through all blocks, at the point of the last
    /// <see cref="UpdateJacobian"/>. An atom's arguments are weighted by its subgradients as well as by their own
    /// weights.
    /// </summary>
    public void UpdateHessian()
    {
        var adjoints = evaluator.Workspace.Adjoints;
        var columns = sparsity.GradientPlan.Columns;
        if (evaluator.Problem.Binder.HasSteepAtom)
            sparsity.HessianPlan.Run<AnnihilatingProduct>(_seconds, adjoints, _gradients, columns, Hessian);
        else
            sparsity.HessianPlan.Run<PlainProduct>(_seconds, adjoints, _gradients, columns, Hessian);
    }
}
