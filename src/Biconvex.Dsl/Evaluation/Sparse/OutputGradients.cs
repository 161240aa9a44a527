namespace Biconvex.Dsl.Evaluation;

/// <summary>The inputs that a value depends on, ascending, and its derivative in each.</summary>
internal readonly ref struct SparseGradient(ReadOnlySpan<int> inputs, ReadOnlySpan<double> derivatives)
{
    public ReadOnlySpan<int> Inputs { get; } = inputs;

    public ReadOnlySpan<double> Derivatives { get; } = derivatives;
}

/// <summary>
/// The gradients of rows, domain constraints and atom arguments at the point that an evaluator holds, for models too
/// large for a <see cref="Sparsity"/>. The inputs are the variables, then the value of each atom. The objective or the
/// constraints are traced only when a gradient inside them is asked for, and the objective's own gradient is never
/// formed.
/// </summary>
internal sealed class OutputGradients
{
    private static readonly double[] One = [1];

    private readonly Evaluator _evaluator;
    private readonly int[] _inputSlots, _inputs;
    private readonly Dictionary<Parts, Trace> _traces = [];

    public OutputGradients(Evaluator evaluator)
    {
        _evaluator = evaluator;
        _inputSlots = Sparsity.Inputs(evaluator);
        _inputs = [.. Enumerable.Range(0, _inputSlots.Length)];
    }

    /// <summary>To be called when the evaluator has moved.</summary>
    public void Forget()
    {
        foreach (var trace in _traces.Values)
            trace.IsCurrent = false;
    }

    public SparseGradient Of(int slot)
    {
        var problem = _evaluator.Problem;
        var input = slot < problem.VariableCount ? slot : Array.BinarySearch(_inputSlots, slot);
        if (input >= 0)
            return new(_inputs.AsSpan(input, 1), One);

        var part = PartOf(slot);
        if (!_traces.TryGetValue(part, out var trace))
            _traces[part] = trace = Record(part, skipsTerms: true);
        if (!trace.IsCurrent)
            Update(trace, part);
        var entries = trace.Plan.Of(slot);
        return new(
            trace.Plan.Columns.Slice(entries.Start, entries.Count), trace.Entries.AsSpan(entries.Start, entries.Count));
    }

    private Parts PartOf(int slot) =>
        slot < _evaluator.Problem.Binder.ObjectiveEnd.Slots ? Parts.Objective : Parts.Constraints;

    /// <summary>Terms are left out, unless one turns out to lie under an output.</summary>
    private Trace Record(Parts part, bool skipsTerms)
    {
        var problem = _evaluator.Problem;
        _evaluator.Workspace.SkipsTerms = skipsTerms;
        var graph = StepGraph.Record(_evaluator, part, long.MaxValue);
        _evaluator.Workspace.SkipsTerms = false;

        int[] outputs =
            [.. problem.Rows.Select(row => row.Slot), .. problem.AtomArguments, .. problem.DomainConstraints];
        var plan = GradientPlan.Create(graph, problem.Binder.SlotCount, _inputSlots, outputs, long.MaxValue)!;
        return skipsTerms && problem.Terms.Any(term => plan.IsReached(term.Result) && PartOf(term.Result) == part)
            ? Record(part, skipsTerms: false)
            : new(plan, graph, skipsTerms);
    }

    private void Update(Trace trace, Parts part)
    {
        _evaluator.Workspace.SkipsTerms = trace.SkipsTerms;
        _evaluator.Partials.StoreValues(trace.Firsts, trace.Seconds);
        _evaluator.Linearize(part);
        _evaluator.Workspace.SkipsTerms = false;
        trace.Plan.Run<AnnihilatingProduct>(trace.Firsts, trace.Entries);
        trace.IsCurrent = true;
    }

    private sealed class Trace(GradientPlan plan, StepGraph graph, bool skipsTerms)
    {
        public GradientPlan Plan => plan;

        public bool SkipsTerms => skipsTerms;

        public double[] Firsts { get; } = new double[graph.Firsts.Length];

        public double[] Seconds { get; } = new double[graph.Seconds.Length];

        public double[] Entries { get; } = new double[plan.Columns.Length];

        public bool IsCurrent { get; set; }
    }
}
