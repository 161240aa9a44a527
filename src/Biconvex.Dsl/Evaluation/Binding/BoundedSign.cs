using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>Affine values that the proof needs to have a sign wherever the variables are within their bounds.</summary>
/// <param name="Slots">The values.</param>
/// <param name="Sign">1 for nonnegative, and −1 for nonpositive.</param>
/// <param name="Member">The objective or constraint that computes them.</param>
/// <param name="Source">What the user wrote.</param>
/// <param name="Reason">Ends the message, and says why the proof needs it.</param>
internal readonly record struct BoundedSign(View Slots, int Sign, string Member, string Source, string Reason)
{
    /// <summary>
    /// Each value is judged from the corner of the bounds that is nearer to its worst. For a value of one variable that
    /// is the worst itself, as the model rounds it.
    /// </summary>
    /// <exception cref="ModelException">A value can have the wrong sign.</exception>
    public static void CheckAll(Problem problem)
    {
        if (problem.Binder.BoundedSigns.Count == 0)
            return;
        Corner lower = new(problem, problem.Lower, problem.Upper), upper = new(problem, problem.Upper, problem.Lower);
        foreach (var (slots, sign, member, source, reason) in problem.Binder.BoundedSigns)
        {
            foreach (var slot in Workspace.SlotsOf(slots, default))
            {
                var corner = lower.Reach(slot, -sign) <= upper.Reach(slot, -sign) ? lower : upper;
                var worst = corner.Values[slot] - sign * corner.Reach(slot, -sign);
                if (sign * worst >= 0)
                    continue;
                var entry = corner.Variables[slot];
                var bounds = entry < 0 ? "" : FormattableString.Invariant(
                    $", as {problem.VariableAt(entry).NameOf(entry)} may lie anywhere from ")
                    + FormattableString.Invariant($"{problem.Lower[entry]} to {problem.Upper[entry]}");
                var wrong = sign > 0 ? "negative" : "positive";
                throw new BindFault($"{source} can be {worst}{bounds}, and must not be {wrong} {reason}").In(member);
            }
        }
    }

    /// <summary>The values at a corner of the bounds, and how far each that is affine can move from there.</summary>
    private sealed class Corner : PartialsObserver
    {
        private readonly double[] _fall, _rise;

        public Corner(Problem problem, double[] near, double[] far)
        {
            var evaluator = new Evaluator(problem);
            Values = evaluator.Workspace.Values;
            _fall = new double[Values.Length];
            _rise = new double[Values.Length];
            Variables = new int[Values.Length];
            Array.Fill(Variables, -1);
            for (var j = 0; j < problem.VariableCount; j++)
            {
                Values[j] = double.IsFinite(near[j]) ? near[j] : double.IsFinite(far[j]) ? far[j] : 0;
                _fall[j] = Values[j] - problem.Lower[j];
                _rise[j] = problem.Upper[j] - Values[j];
                Variables[j] = j;
            }
            evaluator.Evaluate();
            evaluator.Observe(this, Parts.All);
        }

        public double[] Values { get; }

        /// <summary>For each slot, an entry of a variable that it depends on, or −1.</summary>
        public int[] Variables { get; }

        public double Reach(int slot, double direction) => direction > 0 ? _rise[slot] : _fall[slot];

        public override void First(int result, int operand, double value)
        {
            _rise[result] += ChainRule.Times(Math.Abs(value), Reach(operand, value));
            _fall[result] += ChainRule.Times(Math.Abs(value), Reach(operand, -value));
            if (value != 0 && Variables[result] < 0)
                Variables[result] = Variables[operand];
        }

        public override void Second(int result, int left, int right, double value, ulong varies)
        {
        }

        public override void AtomCalls(ReadOnlySpan<AtomCall> calls)
        {
        }
    }
}
