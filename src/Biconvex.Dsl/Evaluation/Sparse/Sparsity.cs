namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// The patterns of a problem's Jacobian and Hessian, with every atom cut out so that all is smooth. It does not change,
/// and threads share it. The inputs are the variables, then the value of each atom, then that of each term if the
/// evaluator skips terms. The outputs are the objective as minimised, then the rows, then the atoms' arguments, then
/// the domain constraints.
/// </summary>
internal sealed class Sparsity
{
    private readonly int[] _inputSlots, _outputSlots;

    private Sparsity(
        Problem problem, Parts parts, StepGraph graph, int[] inputSlots, int[] outputSlots, GradientPlan gradients,
        HessianPlan hessian)
    {
        Parts = parts;
        Graph = graph;
        _inputSlots = inputSlots;
        _outputSlots = outputSlots;
        GradientPlan = gradients;
        HessianPlan = hessian;
        FirstArgument = FirstRow + problem.Rows.Length;
        FirstDomainConstraint = FirstArgument + problem.AtomArguments.Length;
        var starts = new int[outputSlots.Length + 1];
        for (var output = 0; output < outputSlots.Length; output++)
            starts[output + 1] = starts[output] + gradients.Of(outputSlots[output]).Count;
        var columns = new int[starts[^1]];
        for (var output = 0; output < outputSlots.Length; output++)
            gradients.Columns.Slice(gradients.Of(outputSlots[output]).Start, starts[output + 1] - starts[output])
                .CopyTo(columns.AsSpan(starts[output]));
        Jacobian = new(starts, columns);
    }

    public const int FirstRow = 1;

    public int FirstArgument { get; }

    public int FirstDomainConstraint { get; }

    public ReadOnlySpan<int> InputSlots => _inputSlots;

    public ReadOnlySpan<int> OutputSlots => _outputSlots;

    /// <summary>
    /// The members that were analysed. The outputs of the other, unless they are bare inputs, have no entries.
    /// </summary>
    public Parts Parts { get; }

    /// <summary>Outputs by inputs.</summary>
    public SparsePattern Jacobian { get; }

    /// <summary>
    /// The upper triangle, inputs by inputs. A diagonal entry is there only where some step is curved.
    /// </summary>
    public SparsePattern Hessian => HessianPlan.Pattern;

    /// <summary>The multiplications that one Jacobian and one Hessian take.</summary>
    public long Work => (long)Graph.Firsts.Length + GradientPlan.ProductCount + HessianPlan.ProductCount;

    internal StepGraph Graph { get; }

    internal GradientPlan GradientPlan { get; }

    internal HessianPlan HessianPlan { get; }

    /// <summary>
    /// Null if the <see cref="Work"/> would pass the budget, each unit of which takes about 12 bytes. No evaluation is
    /// needed first.
    /// </summary>
    public static Sparsity? Analyze(Evaluator evaluator, long budget, Parts parts = Parts.All)
    {
        var problem = evaluator.Problem;
        if (parts.HasFlag(Parts.Objective)
            && (evaluator.Workspace.SkipsTerms ? problem.WorkOutsideTerms : problem.Work) > budget)
            return null;
        var graph = StepGraph.Record(evaluator, parts, budget);
        var inputs = Inputs(evaluator);
        var outputs = Outputs(problem);
        return !graph.IsFull
            && GradientPlan.Create(graph, problem.Binder.SlotCount, inputs, outputs, budget) is { } gradients
            && HessianPlan.Create(graph, gradients, inputs.Length, budget - gradients.ProductCount) is { } hessian
            ? new(problem, parts, graph, inputs, outputs, gradients, hessian)
            : null;
    }

    /// <summary>
    /// Whether it serves another binding too, as after a change of data that moves no entry. Much cheaper than
    /// analysing.
    /// </summary>
    public bool Fits(Evaluator evaluator) =>
        FirstArgument == FirstRow + evaluator.Problem.Rows.Length
        && _inputSlots.AsSpan().SequenceEqual(Inputs(evaluator))
        && _outputSlots.AsSpan().SequenceEqual(Outputs(evaluator.Problem))
        && Graph.IsSameAs(StepGraph.Record(evaluator, Parts, Graph.Firsts.Length + Graph.Seconds.Length));

    public static int[] Inputs(Evaluator evaluator)
    {
        var problem = evaluator.Problem;
        List<int> slots = [.. Enumerable.Range(0, problem.VariableCount)];
        foreach (var call in problem.AtomCalls)
            slots.Add(call.Result);
        if (evaluator.Workspace.SkipsTerms)
            slots.AddRange(problem.Terms.Select(term => term.Result));
        return [.. slots];
    }

    private static int[] Outputs(Problem problem) =>
        [
            problem.Binder.ObjectiveSlot,
            .. problem.Rows.Select(row => row.Slot),
            .. problem.AtomArguments,
            .. problem.DomainConstraints,
        ];
}
