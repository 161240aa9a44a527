using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Certification;

/// <summary>
/// The sparse gradients of rows, guards and kink arguments at one point, in the inputs: the variables, and then the value of each kink.
/// The objective or the constraints are traced only when a gradient inside them is asked for, and the objective's own is never formed.
/// </summary>
internal sealed class LocalJacobian
{
    private readonly Evaluator _evaluator;
    private readonly double[] _point;
    private readonly int[] _inputSlots;
    private readonly Dictionary<int, int> _kinkInputs = [];
    private readonly Dictionary<Parts, (GradientPlan Plan, double[] Entries)> _traces = [];

    public LocalJacobian(Evaluator evaluator, double[] point)
    {
        (_evaluator, _point) = (evaluator, point);
        List<int> slots = [.. Enumerable.Range(0, point.Length)];
        foreach (var kink in evaluator.Problem.Kinks)
        {
            _kinkInputs[kink.Result] = slots.Count;
            slots.Add(kink.Result);
        }
        _inputSlots = [.. slots];
    }

    /// <summary>Gives each entry of a multiple of a slot's gradient. It may evaluate the point again.</summary>
    public void Spread(int slot, Parts part, double multiple, Action<int, double> entry)
    {
        if (slot < _point.Length || _kinkInputs.ContainsKey(slot))
        {
            entry(slot < _point.Length ? slot : _kinkInputs[slot], multiple);
            return;
        }
        if (!_traces.TryGetValue(part, out var trace))
            _traces[part] = trace = Trace(part, skipsTerms: true);
        for (var k = trace.Plan.Of(slot).Start; k < trace.Plan.Of(slot).End; k++)
            entry(trace.Plan.Columns[k], multiple * trace.Entries[k]);
    }

    private (GradientPlan, double[]) Trace(Parts part, bool skipsTerms)
    {
        var problem = _evaluator.Problem;
        _evaluator.EvaluateAt(_point);
        _evaluator.Workspace.SkipsTerms = skipsTerms;
        var graph = StepGraph.Record(_evaluator, part, long.MaxValue);
        var (firsts, seconds) = (new double[graph.Firsts.Length], new double[graph.Seconds.Length]);
        _evaluator.Partials.StoreValues(firsts, seconds);
        _evaluator.Linearize(part);
        _evaluator.Workspace.SkipsTerms = false;

        int[] outputs = [.. problem.Rows.Select(row => row.Slot), .. problem.KinkArguments, .. problem.Guards];
        var plan = GradientPlan.Create(graph, problem.Binder.SlotCount, _inputSlots, outputs, long.MaxValue)!;
        if (skipsTerms && problem.Terms.Any(term => plan.IsReached(term.Result) && term.Result < problem.Binder.ObjectiveEnd.Slots == (part == Parts.Objective)))
            return Trace(part, skipsTerms: false);
        var entries = new double[plan.Columns.Length];
        plan.Run<AnnihilatingProduct>(firsts, entries);
        return (plan, entries);
    }
}
