using System.ComponentModel;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// The value and the adjoint of every slot, for one thread, and the steps that generated code leaves to the runtime.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class Workspace
{
    private object?[] _termScratch = [];

    internal Workspace(Binder binder) => Binder = binder;

    /// <summary>The value of each slot.</summary>
    public double[] Values { get; private set; } = [];

    /// <summary>The derivative of the weighted outputs in each slot.</summary>
    public double[] Adjoints { get; private set; } = [];

    internal Binder Binder { get; }

    internal AtomRule AtomRule { get; set; } = AtomRule.Exact;

    /// <summary>The value of each argument of each atom.</summary>
    internal double[] AtomArguments { get; private set; } = [];

    /// <summary>The subgradient that the rule chose for each argument of each atom.</summary>
    internal double[] Subgradients { get; private set; } = [];

    /// <summary>Whether terms are left out: they then count as 0, and pass no adjoint on.</summary>
    internal bool SkipsTerms { get; set; }

    /// <summary>How many threads a term or a product may use.</summary>
    internal int Threads { get; set; } = 1;

    /// <summary>
    /// The blocks of a pullback that is likely to follow an evaluation, so that a term may do both in one pass; else 0.
    /// </summary>
    internal ulong NextPullback { get; set; }

    /// <summary>
    /// Counts the runs of a method, within each of which a term may update what it last computed. At 0, and between
    /// runs, none does, so that no start's rounding depends on which start the thread ran before.
    /// </summary>
    internal int Run { get; set; }

    /// <summary>Evaluates nonsmooth atoms.</summary>
    public void Nonsmooth(Extent calls) => AtomRule.EvaluateAll(this, calls);

    /// <summary>Pulls back through nonsmooth atoms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullNonsmooth(Extent calls)
    {
        var adjoints = Adjoints;
        var subgradients = Subgradients;
        var slots = Binder.AtomArguments.Items;
        var all = Binder.AtomCalls[calls];

        // While sweeps shrink by an ℓ₁ term, all its subgradients are 0.
        if (all is [var first, .., var last]
            && subgradients.AsSpan(first.Arguments.Start..last.Arguments.End) is [0, ..] own && own.IsEven())
            return;
        foreach (ref readonly var call in all)
        {
            var weight = adjoints[call.Result];
            for (var i = call.Arguments.Start; i < call.Arguments.End; i++)
                adjoints[slots[i]] += weight * subgradients[i];
        }
    }

    /// <summary>Evaluates a term.</summary>
    public void Term(int index, ulong changed)
    {
        var term = Binder.Terms[index];
        Values[term.Result] = SkipsTerms ? 0 : term.Evaluate(this, changed);
    }

    /// <summary>Pulls back through a term.</summary>
    public void PullTerm(int index, ulong blocks)
    {
        var term = Binder.Terms[index];
        if (!SkipsTerms && Adjoints[term.Result] != 0)
            term.Pullback(this, Adjoints[term.Result], blocks);
    }

    /// <summary>Copies the entries of a local array side by side.</summary>
    public void Gather(View result, Extent sources)
    {
        var slots = Binder.Gathered[sources];
        for (var k = 0; k < slots.Length; k++)
            Values[result.Offset + k] = Values[slots[k]];
    }

    /// <summary>Pulls back through <see cref="Gather"/>.</summary>
    public void PullGather(View result, Extent sources)
    {
        var slots = Binder.Gathered[sources];
        for (var k = 0; k < slots.Length; k++)
            Adjoints[slots[k]] += Adjoints[result.Offset + k];
    }

    /// <summary>Evaluates log Σeˣ.</summary>
    public void LogSumExp(int result, View x)
    {
        var largest = double.NegativeInfinity;
        var sum = 0.0;
        for (var k = 0; k < x.Count; k++)
            largest = Math.Max(largest, Values[x.Flat(k)]);
        for (var k = 0; k < x.Count; k++)
            sum += Math.Exp(Values[x.Flat(k)] - largest);
        Values[result] = largest + Math.Log(sum);
    }

    /// <summary>Pulls back through <see cref="LogSumExp"/>.</summary>
    public void PullLogSumExp(int result, View x)
    {
        for (var k = 0; k < x.Count; k++)
            Adjoints[x.Flat(k)] += Adjoints[result] * Math.Exp(Values[x.Flat(k)] - Values[result]);
    }

    /// <summary>Memory that a term keeps from one evaluation to the next, and after a new binding too.</summary>
    internal T Scratch<T>(Term term)
        where T : class, new()
    {
        ref var scratch = ref _termScratch[term.Index];
        return scratch as T ?? (T)(scratch = new T());
    }

    /// <summary>Takes the binder's present layout, constants and point, reusing memory where it can.</summary>
    internal void Load(WorkArrays arrays)
    {
        if (Values.Length < Binder.SlotCount)
            (Values, Adjoints) = (arrays.Take<double>(Binder.SlotCount), arrays.Take<double>(Binder.SlotCount));
        if (Subgradients.Length < Binder.AtomArguments.Count)
            (AtomArguments, Subgradients) =
                (new double[Binder.AtomArguments.Count], new double[Binder.AtomArguments.Count]);
        if (_termScratch.Length < Binder.Terms.Count)
            _termScratch = new object?[Binder.Terms.Count];
        Binder.Point.Items.CopyTo(Values);
        Binder.WriteConstants(Values);
    }
}
